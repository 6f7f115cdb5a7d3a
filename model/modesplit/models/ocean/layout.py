"""The ocean as its kernels see it."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Cells, Component
from modesplit.kernels import Frozen


class Basin(NamedTuple):
    """The fixed coefficients, in the run's precision. In a linear run the columns have no width,
    so that η does not deepen them. `nothing` is a field of no levels."""

    components: tuple[Frozen[Component], ...]
    columns: tuple[Frozen[Component], ...]
    velocity_cells: tuple[Frozen[Cells], ...]
    tracer_cells: Frozen[Cells]
    inverse_depth: np.ndarray
    area: np.ndarray
    flat: np.ndarray
    unstretched: np.ndarray
    nothing: np.ndarray
    gravity: float
    linear: int


class Level(NamedTuple):
    """A state. `fields` are u, v and the tracers, as [field, level, point]."""

    eta: np.ndarray
    stretch: np.ndarray
    mean_flow: np.ndarray
    fields: np.ndarray


class Rates(NamedTuple):
    """A tendency. One that does not last has no `fields`."""

    transport: np.ndarray
    split_off: np.ndarray
    eta: np.ndarray
    fields: np.ndarray


class Stage(NamedTuple):
    """A move. Of its terms, the new one comes first, and those past `terms` are padding.

    The shear of `carrying` moves the tracers.
    """

    start: Frozen[Level]
    centre: Frozen[Level]
    lagged: Frozen[Level]
    carrying: Frozen[Level]
    result: Frozen[Level]
    rates: tuple[Frozen[Rates], ...]
    weights: tuple[float, ...]
    terms: int
    span: float
