"""The problem along x and along y. Every operator is a sum of one for each."""

from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from modesplit.models.transport.parameters import TransportParameters
from modesplit.settings import Boundary, Settings

_SIDES = {"x": ("west", "east"), "y": ("south", "north")}


class Side(NamedTuple):
    """Unless it is periodic, its ghost cell is `reflection` × the cell inside + `offset`."""

    name: str
    condition: str
    value: float
    reflection: float

    @property
    def fixed(self) -> bool:
        return self.condition == "fixed_value"

    @property
    def offset(self) -> float:
        return (1 - self.reflection) * self.value


class Direction(NamedTuple):
    """One axis, with the flow along it and its two sides."""

    name: str
    cells: int
    length: float
    velocity: float
    lower: Side
    upper: Side

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.lower, self.upper

    @property
    def spacing(self) -> float:
        return self.length / self.cells

    @property
    def centres(self) -> np.ndarray:
        return (np.arange(self.cells) + 0.5) * self.spacing

    @property
    def boundary(self) -> Boundary:
        """The kind of both ends. To the grid, a side with a fixed value is a wall too."""
        return Boundary.PERIODIC if self.lower.condition == "periodic" else Boundary.WALL

    @property
    def fixed(self) -> bool:
        """Whether either side has a fixed value."""
        return self.lower.fixed or self.upper.fixed

    @property
    def active(self) -> bool:
        """Whether anything happens along it. A single cell may have only itself as neighbour."""
        return self.cells > 1 or self.fixed

    @property
    def crossing_rate(self) -> float:
        """The Courant number per second of step."""
        return abs(self.velocity) / self.spacing * self.active

    def mixing_rate(self, diffusivity: float) -> float:
        """The diffusion number μ per second of step."""
        return diffusivity / self.spacing**2 * self.active


def parameters_of(settings: Settings) -> TransportParameters:
    """The settings' `parameters`, with their type."""
    return cast(TransportParameters, settings.parameters)


def directions_of(settings: Settings) -> tuple[Direction, Direction]:
    """Along x, and along y."""
    return _direction(settings, "x"), _direction(settings, "y")


def advection_is_stiff(settings: Settings) -> bool:
    """Whether advection leaves the stepper's tendency for the stiff term."""
    moving = any(each.crossing_rate for each in directions_of(settings))
    return moving and parameters_of(settings).stiff_advection and settings.time.stiff != "explicit"


def check_sides(settings: Settings) -> Iterator[str]:
    """A line for each periodic side whose opposite is not."""
    for direction in directions_of(settings):
        other, periodic = sorted(direction.sides, key=lambda side: side.condition == "periodic")
        if periodic.condition == "periodic" != other.condition:
            yield (
                f"parameters.{other.name}: is {other.condition}, but the {periodic.name} side is "
                f"periodic; set parameters.{periodic.name} to match, or leave either side on auto "
                f"and change domain.{direction.name}_boundary"
            )


def _direction(settings: Settings, axis: str) -> Direction:
    parameters = parameters_of(settings)
    walled = getattr(settings.domain, f"{axis}_boundary") == Boundary.WALL

    def side(name: str) -> Side:
        condition = getattr(parameters, name)
        if condition == "auto":
            condition = "zero_flux" if walled else "periodic"
        if condition != "fixed_value":
            return Side(name, condition, 0.0, 1.0)
        reflection = -1.0 if parameters.fixed_value_order == "second" else 0.0
        return Side(name, condition, getattr(parameters, f"{name}_value"), reflection)

    return Direction(
        axis,
        getattr(settings.grid, f"n{axis}"),
        getattr(settings.domain, f"l{axis}"),
        getattr(settings.physics, f"velocity_{axis}"),
        *map(side, _SIDES[axis]),
    )
