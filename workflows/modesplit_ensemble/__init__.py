"""Many runs of modesplit: the sweep, the cluster, the comparison and the command line."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import xarray

    from modesplit_ensemble import plots
    from modesplit_ensemble.results.advice import Advice

__all__ = ["open_ensemble", "plots", "recommend"]


def __getattr__(name: str) -> Any:
    if name != "plots":
        raise AttributeError(f"module 'modesplit_ensemble' has no attribute {name!r}")
    return import_module("modesplit_ensemble.plots")  # Matplotlib is slow to load.


def open_ensemble(folder: str | os.PathLike[str]) -> "xarray.Dataset":
    """Every member's history, lazily, on the sweep's dimensions and beside the measures.

    `folder` holds an ensemble's results, such as "results/adjustment". Fields sit at cell centres
    on the coarsest grid of the sweep, and are NaN wherever a member did not get to.
    """
    from modesplit_ensemble.results.histories import open_histories

    return open_histories(folder)


def recommend(
    results: "str | os.PathLike[str] | xarray.Dataset",
    tolerance: float | None = None,
    measure: str = "error",
) -> "Advice":
    """The cheapest members whose `measure` is within the tolerance, and why, in plain words.

    `results` is an ensemble's folder, its comparison.nc, or that dataset or a selection from it.
    Without a tolerance, one is chosen. The advice has `sentences`, `best`, `qualifying`, `front`,
    `tolerance` and `measure`; each member is a dictionary that the dataset's `sel` takes.
    """
    from modesplit_ensemble.results import advice, histories

    if isinstance(results, str | os.PathLike):
        results = histories.read_measures(results)
    return advice.recommend(results, tolerance, measure)
