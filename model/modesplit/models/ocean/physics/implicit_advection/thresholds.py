"""The Courant numbers at which vertical advection turns implicit, from the scheme's own limit.

The limit is found by von Neumann's method: the run's own stepper takes the Fourier modes of a
uniform flow through some steps. So it holds for any filter, and for a user's own stepper.
"""

from functools import cache
from typing import Any, Literal

import numpy as np

from modesplit.grid.face_values import SCHEMES, FourCells
from modesplit.models.ocean.physics.advection_schemes import share_of_upwinding
from modesplit.schemes.equations import Move, Tendency
from modesplit.schemes.registry import STEPPERS
from modesplit.schemes.sources import Sources
from modesplit.settings import Settings, Time
from modesplit.settings.composition import forward_directions

# C₁ and C₂ as shares of the limit. The split begins at the first, and the explicit part tends to
# the second.
ONSET, CEILING = 0.7, 0.85
_TRIED_LIMITS = np.arange(1, 121)[:, None, None] / 40
# The explicit and implicit Courant numbers that must be stable, as shares of a limit.
_EXPLICIT = np.array([1.0, CEILING, CEILING, CEILING])[:, None]
_IMPLICIT = np.array([0.0, 0.04, 0.15, 0.6])[:, None]
_WAVENUMBERS = np.pi * np.arange(1, 17) / 16
# Euler, RK2 and AB2 amplify a centred scheme's waves at any step, so some growth must be allowed.
_STEPS, _GROWTH_PER_STEP = 150, 1.01
# Superbee can steepen a difference to twice the donor cell's, and is monotone up to this limit.
_MONOTONE_LIMIT = 0.5


def advective_limit(settings: Settings, field: Literal["tracer", "momentum"]) -> float:
    """The largest vertical Courant number at which a field is advected stably.

    Parameters
    ----------
    settings : Settings
        They give the stepper, the field's treatment and its vertical scheme.
    field : {"tracer", "momentum"}
        Which field is advected.

    Returns
    -------
    float
        w Δt / Δz, rounded down to a fortieth.
    """
    time, advection = settings.time, settings.advection
    _, scheme = advection.schemes_of(field)
    if forward_directions(time, advection, field)[1]:
        return 1.0
    treatment = time.tracers if field == "tracer" else time.momentum_advection
    stepper = "lf_am3" if treatment == "predictor_corrector" else time.stepper
    is_forward = treatment in ("forward", "last_stage")
    time = time.model_copy(update={"stepper": stepper, "dt": 1.0, "end": 1.0})
    if scheme == "superbee":
        return min(_limit(time, "upwind1", is_forward, advection.upwinding) / 2, _MONOTONE_LIMIT)
    return _limit(time, scheme, is_forward, advection.upwinding)


@cache
def _limit(time: Time, scheme: str, is_forward: bool, upwinding: str) -> float:
    equations = _UniformFlow(scheme, is_forward, upwinding)
    stepper = STEPPERS[time.stepper].build(equations, equations.new_state(), time)
    with np.errstate(all="ignore"):
        for _ in range(_STEPS):
            stepper.step(1.0)
        is_stable = (np.abs(stepper.state.values) <= _GROWTH_PER_STEP**_STEPS).all(axis=(1, 2))
    return float(np.max(_TRIED_LIMITS.ravel() * np.cumprod(is_stable)))


def _frequency_and_decay(name: str) -> tuple[np.ndarray, np.ndarray]:
    """Those of the modes under a linear scheme, per unit Courant number. WENO5 counts as smooth."""
    sine, cosine, scheme = np.sin(_WAVENUMBERS), np.cos(_WAVENUMBERS), SCHEMES[name]
    if isinstance(scheme, FourCells):
        frequency = sine * (1 + 4 * scheme.curvature * (1 - cosine))
        return frequency, 4 * scheme.upwinding * (1 - cosine) ** 2
    if name == "weno5":
        return sine * (22 - 9 * cosine + 2 * cosine**2) / 15, 2 * (1 - cosine) ** 3 / 15
    return sine, (1 - cosine) * (name == "upwind1")


class _Modes(Tendency):
    """Complex amplitudes, or their rates, as [limit, split, wavenumber]."""

    def __init__(self) -> None:
        super().__init__(np.ones((_TRIED_LIMITS.size, _EXPLICIT.size, _WAVENUMBERS.size), complex))

    def combine(self, terms: Any, targets: Any, as_content: bool) -> None:
        change = sum(coefficient * level.values for coefficient, level in terms)
        for factor, level in targets:
            level.values += factor * change


class _UniformFlow:
    """The moves of the modes, with an explicit and an implicit part as the ocean has them."""

    sources: Sources | None = None
    memory = ()

    def __init__(self, scheme: str, is_forward: bool, upwinding: str) -> None:
        frequency, decay = _frequency_and_decay(scheme)
        self._turning = -1j * _TRIED_LIMITS * _EXPLICIT * frequency
        self._decay = _TRIED_LIMITS * _EXPLICIT * decay
        self._implicit = _TRIED_LIMITS * _IMPLICIT * (1 - np.exp(-1j * _WAVENUMBERS))
        self._is_forward, self._upwinding = is_forward, upwinding

    def new_state(self) -> _Modes:
        return _Modes()

    def new_tendency(self, lasting: bool) -> _Modes:
        return _Modes()

    def add_source(self, state: Any, span: float, rates: np.ndarray) -> None:
        raise NotImplementedError

    def advance(self, move: Move[Any, Any]) -> None:
        decay = self._decay * share_of_upwinding(move, self._upwinding, not self._is_forward)
        if self._is_forward:
            rate = (self._turning - decay) * move.start.values
        else:
            move.tendency.values[:] = self._turning * move.centre.values
            move.tendency.values -= decay * move.lagged.values
            rate = sum(weight * tendency.values for weight, tendency in move.terms)
        explicit = move.start.values + move.span * rate
        move.result.values[:] = explicit / (1 + move.span * self._implicit)
