"""All that the analysis says of one set of schemes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from modesplit.analysis.dispersion import dispersion
from modesplit.analysis.eigenvalue_limit import eigenvalue_limit
from modesplit.analysis.eigenvalues import WholeGrid
from modesplit.analysis.fourier_limit import Limit, fourier_limit
from modesplit.analysis.sampling import FourierModes
from modesplit.equilibrium import Equilibrium
from modesplit.planning import as_analysed
from modesplit.problems import problem_of
from modesplit.settings import Settings
from modesplit.settings.analysis import Analysis

# Plain numbers, text and lists, by the names of `QUANTITIES`; `wave` names the waves.
Findings = dict[str, Any]

FOURIER, LOCAL, EIGENVALUES = "Fourier modes", "local Fourier modes", "eigenvalues"
# In cells. Each product with a nonlinear step costs two steps, and converges more slowly.
_SMALL, _SMALL_IF_LINEAR = 2_000, 10_000


class Prediction:
    """The largest stable step of a run's schemes, and what they do at any step."""

    def __init__(self, settings: Settings, equilibrium: Equilibrium, options: Analysis) -> None:
        self._settings, self._equilibrium = settings, equilibrium
        fourier = FourierModes(equilibrium, settings)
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
        limit = self._limit
        return {
            "max_stable_dt": limit.dt,
            "limiting_process": limit.process,
            "stability_method": self._method,
            "grows_at_any_dt": bool(limit.grows_at_any_dt),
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
    """The limit, and the findings at each step. They are empty if the case has no equilibrium."""
    settings = as_analysed(settings)
    if (equilibrium := problem_of(settings).equilibrium()) is None:
        return {}, [{} for _ in steps]
    with np.errstate(all="ignore"):
        prediction = Prediction(settings, equilibrium, options)
        return prediction.of_limit(), [prediction.of_step(dt) for dt in steps]
