"""What the real steppers and filters do to y′ = λy."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from pydantic import Field, ValidationError
from scipy.optimize import brentq

from modesplit.analysis.linear_step import STARTING_STEPS
from modesplit.configuration.experiment import resolve
from modesplit.configuration.relevance import skip_reason
from modesplit.errors import InputError, suggestion
from modesplit.schemes.filters import FILTERS
from modesplit.schemes.registry import make_stepper
from modesplit.settings import Section, Settings, Time
from modesplit.settings.documents.error_messages import describe
from modesplit.settings.schemes import FILTER_NAMES
from modesplit.settings.units import Duration, Number
from modesplit.stepping.plain import PlainEquations
from modesplit.stepping.state import State

_SCHEME_KEYS = ("stepper", "chi", "filter", "gamma", "alpha", "beta", "predictor_fraction")
_GAMMAS = np.linspace(0, 0.99, 100)
# Values of frequency × step, from the shortest step to the longest.
_TURNS = 2.0 ** np.arange(-12, -1)
# A modulus that is this close to 1 may differ from it by rounding alone.
_NEUTRAL = 1e-12
# Rounding splits a double root by the square root of the machine's precision.
_UNDAMPED = 1 - 1e-7


class SchemeFaults(NamedTuple):
    """What makes a scheme unfit for long runs, however short its step is.

    Attributes
    ----------
    undamped
        It has a computational mode that nothing damps, as unfiltered leapfrog does.
    grows
        It amplifies an undamped oscillation at any step, as forward Euler and RK2 do.
    """

    undamped: bool
    grows: bool


class _Damping(Section):
    damping: Number = Field(gt=0, lt=1)
    omega_dt: Number


class _Wave(Section):
    dt: Duration = Field(gt=0)
    period: Duration = Field(gt=0)
    duration: Duration = Field(gt=0)


def stability_region(
    real: ArrayLike | None = None,
    imaginary: ArrayLike | None = None,
    *,
    lagged: bool = True,
    **scheme: Any,
) -> xr.DataArray:
    """The largest |A| of a scheme over the plane of λΔt. It is stable where that is at most 1.

    Parameters
    ----------
    real
        The real parts of λΔt. By default they run from −3 to 0.5, in steps of 0.02.
    imaginary
        The imaginary parts of λΔt. By default they run from −3 to 3, in steps of 0.02.
    lagged
        If true, a leap takes the real part at its old level, as a run does with friction. If false,
        it takes all of λ at the centre level, as textbooks do.
    **scheme
        The keys of `time` that choose a scheme, such as `stepper="ab3"` or `gamma=0.2`.

    Returns
    -------
    xarray.DataArray
        The largest modulus of the amplification factors, on the dimensions `imaginary` and `real`.
    """
    axes = {"imaginary": _axis("imaginary", imaginary, 3.0), "real": _axis("real", real, 0.5)}
    rates = axes["real"] + 1j * axes["imaginary"][:, None]
    largest = np.abs(_amplifications(_time(scheme), rates.ravel(), lagged)).max(axis=1)
    coordinates = [
        (name, values, {"long_name": f"{name} part of λΔt"}) for name, values in axes.items()
    ]
    attributes = {"long_name": "largest |A| per step", "units": "1"}
    return xr.DataArray(
        largest.reshape(rates.shape), coordinates, name="amplification", attrs=attributes
    )


def smallest_gamma(damping: float, omega_dt: float = 0.0, **scheme: Any) -> float:
    """The weakest RA or RAW filter under which the second mode loses this share in each step.

    Parameters
    ----------
    damping
        The share of its amplitude that the computational mode must lose, between 0 and 1.
    omega_dt
        The frequency of the wave times the step.
    **scheme
        The keys of `time` that choose the filter, such as `filter="ra"` or `alpha=0.6`.

    Returns
    -------
    float
        The smallest `time.gamma` that gives that damping.

    Raises
    ------
    InputError
        If no gamma gives it, or the filter is neither RA nor RAW.
    """
    wanted, time = _checked(_Damping, damping=damping, omega_dt=omega_dt), _time(scheme)
    tunable = [name for name in FILTER_NAMES.built_in if "gamma" in FILTERS[name].keys]
    if time.filter not in tunable or "gamma" in scheme:
        raise InputError(f"filter: choose {' or '.join(tunable)}, and leave its gamma to be found")

    def excess(gamma: float) -> float:
        _, second = _modes(time.model_copy(update={"gamma": gamma}), wanted.omega_dt)
        return float(abs(second)) - (1 - wanted.damping)

    enough = next((gamma for gamma in _GAMMAS[1:] if excess(gamma) <= 0), None)
    if enough is None or abs(wanted.omega_dt) >= 1:
        raise InputError(f"damping: no gamma reaches {damping} at omega_dt = {omega_dt}")
    return float(brentq(excess, enough - _GAMMAS[1], enough))


def phase_error(
    dt: float | str, period: float | str = "5 days", duration: float | str = "5 days", **scheme: Any
) -> float:
    """The angle in degrees by which a wave leads the true one after a time; a lag is negative.

    It is the time scheme's share alone. The default is one period of the 5-day Rossby wave.

    Parameters
    ----------
    dt
        The time step, in seconds or with a unit, such as "20 min". It must be under half of the
        period.
    period
        The period of the wave, in seconds or with a unit.
    duration
        The time for which the wave travels, in seconds or with a unit.
    **scheme
        The keys of `time` that choose a scheme, such as `stepper="ab3"` or `gamma=0.2`.

    Returns
    -------
    float
        The phase error in degrees.
    """
    wave = _checked(_Wave, dt=dt, period=period, duration=duration)
    if wave.dt >= wave.period / 2:
        raise InputError("dt: must be under half of the period")
    turn = math.tau * wave.dt / wave.period
    physical, *_ = _modes(_time(scheme), turn)
    return math.degrees(np.angle(physical) - turn) * wave.duration / wave.dt


def scheme_faults(settings: Settings) -> SchemeFaults:
    """Judge a run's stepper and filter by their amplification factors for y′ = iωy.

    Parameters
    ----------
    settings
        The run. Only its time scheme matters, which may come from a plug-in.

    Returns
    -------
    SchemeFaults
        The computational mode is undamped if a second factor has a modulus of 1 at ωΔt = 0. The
        scheme grows if its largest modulus departs from 1 upwards as ωΔt rises from 0.
    """
    moduli = np.sort(np.abs(_amplifications(settings.time, 1j * np.append(0.0, _TURNS))))
    growths = moduli[1:, -1] - 1
    clear = growths[np.abs(growths) > _NEUTRAL]
    return SchemeFaults(
        undamped=bool((moduli[0, :-1] > _UNDAMPED).any()),
        grows=bool(clear.size and clear[0] > 0),
    )


class _ManyRates(PlainEquations):
    """y′ = λy with another λ at each point. The rows are y's real and imaginary parts."""

    def __init__(self, time: Time, rates: np.ndarray, lagged: bool) -> None:
        super().__init__(time, (2, len(rates)))
        self._rates, self._lagged = rates, lagged

    def set_rate(self, centre: State, lagged: State, rate: np.ndarray) -> None:
        rate[:] = self._rates.real * (lagged if self._lagged else centre).values
        rate[0] -= self._rates.imag * centre.values[1]
        rate[1] += self._rates.imag * centre.values[0]


def _amplifications(time: Time, rates: np.ndarray, lagged: bool = True) -> np.ndarray:
    """[rate, mode] for a step of 1, from the response to each thing that the stepper remembers."""
    equations = _ManyRates(time, rates, lagged)
    stepper = make_stepper(equations, equations.new_state(), time)
    for _ in range(STARTING_STEPS):
        stepper.step(1.0)
    columns = []
    for chosen in range(len(stepper.arrays())):
        for index, array in enumerate(stepper.arrays()):
            array[0], array[1] = index == chosen, 0.0
        stepper.step(1.0)
        columns.append([array[0] + 1j * array[1] for array in stepper.arrays()])
    return np.linalg.eigvals(np.transpose(columns))


def _modes(time: Time, turn: float) -> np.ndarray:
    """An oscillation's amplifications, from the nearest to the true one."""
    (factors,) = _amplifications(time, np.array([1j * turn]))
    return factors[np.argsort(np.abs(factors - np.exp(1j * turn)))]


def _time(scheme: Mapping[str, Any]) -> Time:
    for key in scheme:
        if key not in _SCHEME_KEYS:
            raise InputError(f"{key}: does not choose a scheme; {suggestion(key, _SCHEME_KEYS)}")
    settings = resolve({"case": "oscillation", "time": scheme})
    if reason := skip_reason(settings):
        raise InputError(reason)
    return settings.time


def _checked(kind: type[Section], **arguments: Any) -> Any:
    try:
        return kind.model_validate(arguments)
    except ValidationError as error:
        raise InputError.listing(None, describe(error, list(arguments))) from None


def _axis(name: str, given: ArrayLike | None, highest: float) -> np.ndarray:
    """By default from −3, in steps of 0.02."""
    if given is None:
        return np.arange(-150, 50 * highest + 1) / 50
    values = np.atleast_1d(given)
    if values.dtype.kind not in "iuf" or values.ndim > 1 or not np.isfinite(values).all():
        raise InputError(f"{name}: expected a finite real number, or a list of them")
    if not values.size:
        raise InputError(f"{name}: is empty")
    return values.astype(float)
