"""The analysis of one run, as a dataset."""

import os
from collections.abc import Mapping
from typing import Any

import xarray as xr
from pydantic import ValidationError

from modesplit.analysis.prediction import predict
from modesplit.analysis.sweep_arrays import tabulate
from modesplit.configuration.equation_sets import reason_against_prediction
from modesplit.configuration.experiment import load
from modesplit.configuration.resolved_run import resolve_run
from modesplit.errors import InputError
from modesplit.runs.planning import plan, skip_reason
from modesplit.settings import Settings
from modesplit.settings.analysis import Analysis
from modesplit.settings.documents.error_messages import describe


def analyze(
    settings: str | os.PathLike[str] | Mapping[str, Any] | Settings,
    *,
    tolerance: float = Analysis().tolerance,
    method: str = Analysis().method,
) -> xr.Dataset:
    """The stability and dispersion of an experiment file, dictionary or `Settings`, unswept.

    Parameters
    ----------
    settings
        The path of an experiment file, a dictionary of the same shape, or `Settings`.
    tolerance
        The growth per step that counts as unstable.
    method
        Over walls and topography, "eigenvalues" uses those of the whole grid, and "local" uses the
        Fourier modes of one column. "auto" takes eigenvalues on small grids.

    Returns
    -------
    xarray.Dataset
        `max_stable_dt` is the first step at which a mode grows by more than `tolerance` a step. The
        other variables hold at the run's own step.

    Raises
    ------
    InputError
        If the settings cannot be used, or the case has no steady state to linearise about.
    """
    run = resolve_run(load(settings))
    try:
        options = Analysis.model_validate({"tolerance": tolerance, "method": method})
    except ValidationError as error:
        raise InputError.listing(None, describe(error, [])) from None
    if reason := skip_reason(run) or reason_against_prediction(run):
        raise InputError(reason)
    limit, (at_step,) = predict(run.settings, [plan(run).dt_effective], options)
    if not limit:
        raise InputError(f"case: {run.case.name} has no steady state to linearise about")
    return tabulate({(): limit | at_step}, {}, options.tolerance)
