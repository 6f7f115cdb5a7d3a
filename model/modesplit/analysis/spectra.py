"""Every eigenvalue of a run's step, on its own grid."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from modesplit.analysis.eigenvalues import WholeGrid
from modesplit.configuration.equation_sets import problem_of, reason_against_prediction
from modesplit.configuration.experiment import load
from modesplit.configuration.relevance import skip_reason
from modesplit.configuration.resolved_run import resolve_run
from modesplit.errors import InputError
from modesplit.runs.planning import as_analysed
from modesplit.settings import Settings

_MOST_UNKNOWNS = 5000
_TOO_LARGE = f"grid: the step has over {_MOST_UNKNOWNS} unknowns; use fewer cells for its spectrum"


def spectrum(settings: str | os.PathLike[str] | Mapping[str, Any] | Settings) -> xr.DataArray:
    """The complex amplifications A of one step of `time.dt`, from the largest |A|.

    The step is linearised about the case's resting or uniformly moving state, with its walls, its
    bottom and all the stepper's time levels.

    Parameters
    ----------
    settings
        The path of an experiment file, a dictionary of the same shape, or `Settings`.

    Returns
    -------
    xarray.DataArray
        One complex factor for each `mode`. The step is stable if no modulus exceeds 1.

    Raises
    ------
    InputError
        If the step has too many unknowns, or the case has no steady state to linearise about.
    """
    run = resolve_run(as_analysed(load(settings)))
    if reason := skip_reason(run) or reason_against_prediction(run):
        raise InputError(reason)
    problem, dt = problem_of(run), run.settings.time.dt
    if problem.cells > _MOST_UNKNOWNS:
        raise InputError(_TOO_LARGE)
    if (equilibrium := problem.equilibrium()) is None:
        raise InputError(f"case: {run.case.name} has no steady state to linearise about")
    with np.errstate(all="ignore"):
        grid = WholeGrid(equilibrium, run.settings)
        if grid.size > _MOST_UNKNOWNS:
            raise InputError(_TOO_LARGE)
        try:
            factors = grid.eigenvalues(dt).astype(complex)
        except ArithmeticError:
            raise InputError(f"time.dt: a single step of {dt:g} s overflows") from None
    attributes = {"long_name": "amplification per step", "units": "1", "dt": dt}
    ordered = factors[np.argsort(-np.abs(factors))]
    return xr.DataArray(ordered, dims="mode", name="amplification", attrs=attributes)
