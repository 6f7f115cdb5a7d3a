"""The ocean as its kernels see it."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Cells, Component
from modesplit.kernels import Frozen

# Places in the `fields` of a state or of a tendency. Those of u and v are their directions.
FIRST_TRACER = 2
TEMPERATURE, SALINITY = FIRST_TRACER, FIRST_TRACER + 1
# The place, among a stage's rates and weights, of the tendency that the stage evaluates.
NEWEST = 0


class Basin(NamedTuple):
    """The fixed coefficients, in the run's precision.

    `components` are u and v in the layers, and `columns` are their depth means. In a linear run the
    columns have no width, so that η does not deepen them. `flat` is a plane of zeros, `unstretched`
    a plane of ones, and `nothing` a field of no levels.
    """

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
    """A state at one time level. `fields` are u, v and the tracers, as [field, level, point]."""

    eta: np.ndarray
    stretch: np.ndarray
    mean_flow: np.ndarray
    fields: np.ndarray


class Rates(NamedTuple):
    """A tendency. It has no `fields` if the stepper does not use it again."""

    transport: np.ndarray
    split_off: np.ndarray
    eta: np.ndarray
    fields: np.ndarray


class Stage(NamedTuple):
    """One move of a stepper: result = start + span × Σ weights[n] × rates[n], for n < terms.

    The newest rates are evaluated at `centre`, except for damping, which takes `lagged`. The shear
    of `carrying` moves the tracers.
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
