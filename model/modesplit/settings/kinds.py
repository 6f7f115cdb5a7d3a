"""The kinds of boundary and of staggering. Each kind's value is its spelling in the settings."""

from enum import StrEnum


class Boundary(StrEnum):
    """What lies beyond an edge of the domain."""

    PERIODIC = "periodic"  # The opposite side of the domain.
    WALL = "wall"  # Land, which no water crosses.
    OPEN = "open"  # The sea outside, which `domain.open_edges` puts in place of a wall.


class Staggering(StrEnum):
    """Where the velocity components sit in a cell (Arakawa and Lamb 1977)."""

    A = "A"  # At the centre, with the tracers.
    C = "C"  # On the faces that they cross.
