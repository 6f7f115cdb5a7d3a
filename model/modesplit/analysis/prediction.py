"""All that the analysis says of one set of schemes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from modesplit.analysis.dispersion import dispersion
from modesplit.analysis.eigenvalue_limit import eigenvalue_limit
from modesplit.analysis.eigenvalues import WholeGrid
from modesplit.analysis.fourier_limit import ROUNDING, Limit, fourier_limit
from modesplit.analysis.quantities import REST
from modesplit.analysis.sampling import FourierModes
from modesplit.analysis.schemes import scheme_faults
from modesplit.configuration.equation_sets import problem_of, reason_against_prediction
from modesplit.interface.equilibrium import Equilibrium
from modesplit.runs.planning import as_analysed
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.settings import Settings
from modesplit.settings.analysis import Analysis

# Plain numbers, text and lists, by the names of `QUANTITIES`; `wave` names the waves.
Findings = dict[str, Any]

FOURIER, LOCAL, EIGENVALUES = "Fourier modes", "local Fourier modes", "eigenvalues"
# In cells. Each product with a nonlinear step costs two steps, and converges more slowly.
_SMALL, _SMALL_IF_LINEAR = 2_000, 10_000
# Growth at any step is looked for at these shares of the limit, or of a guess at it.
_SHORT_SHARES = (1 / 2, 1 / 4)


class Prediction:
    """The largest stable step of a run's schemes, and what they do at any step."""

    def __init__(self, settings: Settings, equilibrium: Equilibrium, options: Analysis) -> None:
        self._settings, self._equilibrium = settings, equilibrium
        self._fourier = fourier = FourierModes(equilibrium, settings)
        self._growth: Callable[[float], float] = lambda dt: max(fourier.growths(dt).values())
        self._method = FOURIER if equilibrium.uniform else LOCAL
        self._limit: Limit = fourier_limit(fourier, options.tolerance, settings.time.end)
        small = problem_of(settings).cells <= (_SMALL_IF_LINEAR if equilibrium.linear else _SMALL)
        whole = small if options.method == "auto" else options.method == "eigenvalues"
        # Bands of resonance are too narrow for the bisection of the whole grid to meet.
        if whole and not equilibrium.uniform and not self._limit.bands:
            grid = WholeGrid(equilibrium, settings)
            self._limit = eigenvalue_limit(grid, self._limit, options.tolerance)
            self._growth, self._method = grid.growth, EIGENVALUES

    def of_limit(self) -> Findings:
        """What does not depend on the run's own step."""
        limit, equilibrium = self._limit, self._equilibrium
        faults = _faults(self._settings, lambda: self._fourier, limit.dt)
        faults["grows_at_any_dt"] |= bool(limit.grows_at_any_dt)
        return {
            "max_stable_dt": limit.dt,
            "limiting_process": limit.process,
            "blow_up_dt": limit.blow_up.dt,
            "blow_up_process": limit.blow_up.process,
            "linearised_about": _state_of(equilibrium),
            "linearised_speed": math.hypot(*equilibrium.velocity),
            "linear_equations": equilibrium.linear,
            "stability_method": self._method,
            **faults,
            "scan_dt": list(limit.scan),
            "scan_growth": list(limit.scan.values()),
            "resonance_start": [band.start for band in limit.bands],
            "resonance_end": [band.end for band in limit.bands],
            "resonance_growth": [band.growth for band in limit.bands],
        }

    def of_step(self, dt: float) -> Findings:
        """A grid with one cell along x has no dispersion."""
        equilibrium, growth = self._equilibrium, self._growth(dt)
        rate = math.log1p(growth) / dt if growth > -1 else -math.inf
        found = {"predicted_growth": growth, "predicted_growth_rate": rate}
        if equilibrium.cells[1] > 1 or math.isnan(equilibrium.spacing[1]):
            waves = dispersion(equilibrium, self._settings, dt)
            found |= {name: values.tolist() for name, values in waves.items()}
        return found


def predict(
    settings: Settings, steps: list[float], options: Analysis
) -> tuple[Findings, list[Findings]]:
    """The limit, and the findings at each step.

    They are empty if the case has no equilibrium, or a process cannot be linearised.
    """
    settings = as_analysed(settings)
    if (equilibrium := _equilibrium_of(settings)) is None:
        return {}, [{} for _ in steps]
    with np.errstate(all="ignore"):
        prediction = Prediction(settings, equilibrium, options)
        return prediction.of_limit(), [prediction.of_step(dt) for dt in steps]


def predict_faults(settings: Settings) -> Findings:
    """The faults of a run's scheme alone, which take far less work than its limits."""
    settings = as_analysed(settings)

    def modes() -> FourierModes | None:
        equilibrium = _equilibrium_of(settings)
        return FourierModes(equilibrium, settings) if equilibrium else None

    with np.errstate(all="ignore"):
        return _faults(settings, modes)


def _equilibrium_of(settings: Settings) -> Equilibrium | None:
    return None if reason_against_prediction(settings) else problem_of(settings).equilibrium()


def _faults(
    settings: Settings, modes: Callable[[], FourierModes | None], limit: float = math.inf
) -> Findings:
    """A scheme that amplifies oscillations is cleared if the case has none that it amplifies.

    Forward Euler is sound for upwind transport, for instance, since the upwinding damps each wave.
    A term that is stepped forward outside the stepper is under the same suspicion.
    """
    undamped, grows = scheme_faults(settings)
    if (grows or TimeScheme(settings.time).steps_a_wave_forward) and (fourier := modes()):
        longest = limit if 0 < limit < math.inf else fourier.typical_step / 2
        steps = (share * longest for share in _SHORT_SHARES)
        grows = all(max(fourier.growths(dt).values()) > ROUNDING for dt in steps)
    return {"undamped_computational_mode": undamped, "grows_at_any_dt": grows}


def _state_of(equilibrium: Equilibrium) -> str:
    v, u = equilibrium.velocity
    parts = [f"{name} = {speed:.3g} m/s" for name, speed in (("u", u), ("v", v)) if speed]
    return f"a uniform flow of {' and '.join(parts)}" if parts else REST
