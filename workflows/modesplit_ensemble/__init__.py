"""Many runs of modesplit: the sweep, the cluster, the comparison and the command line."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

# It refuses Windows, and turns off HDF5's locks before netCDF4 is loaded.
import modesplit as _modesplit  # noqa: F401

if TYPE_CHECKING:
    from collections.abc import Collection

    import xarray

    from modesplit_ensemble import plots
    from modesplit_ensemble.advice.recommendation import Advice

__all__ = ["open_ensemble", "plots", "recommend"]


def __getattr__(name: str) -> Any:
    if name != "plots":
        raise AttributeError(f"module 'modesplit_ensemble' has no attribute {name!r}")
    return import_module("modesplit_ensemble.plots")  # Matplotlib is slow to load.


def open_ensemble(folder: str | os.PathLike[str]) -> "xarray.Dataset":
    """Every member's history, lazily, on the sweep's dimensions and beside the measures.

    Parameters
    ----------
    folder
        The folder that holds an ensemble's results, such as "results/adjustment".

    Returns
    -------
    xarray.Dataset
        The histories and the measures. Fields sit at cell centres on the coarsest grid of the
        sweep, and are NaN wherever a member did not get to.
    """
    from modesplit_ensemble.results.whole_histories import open_histories

    return open_histories(folder)


def recommend(
    results: "str | os.PathLike[str] | xarray.Dataset",
    tolerance: float | None = None,
    measure: str | None = None,
    allow: "str | Collection[str]" = (),
) -> "Advice":
    """Find the cheapest sound member within a tolerance, on each staggering, and say why.

    Parameters
    ----------
    results
        An ensemble's folder, its comparison.nc, or that dataset or a selection from it.
    tolerance
        The largest error, or relative change of a statistic, to accept. It is 0.1 by default.
    measure
        The variable that the tolerance applies to. By default it is `error`, or the chief
        statistic if the runs are chaotic.
    allow
        Schemes to consider although their computational mode is "undamped", or although they are
        "growing" at any step.

    Returns
    -------
    Advice
        It has `answer`, `details`, `sentences`, `recommended`, `best`, `qualifying`, `front`,
        `tolerance` and `measure`. Each member is a dictionary that the dataset's `sel` takes.
    """
    from modesplit_ensemble.advice import recommendation
    from modesplit_ensemble.results import whole_histories

    if isinstance(results, str | os.PathLike):
        results = whole_histories.read_measures(results)
    return recommendation.recommend(results, tolerance, measure, allow)
