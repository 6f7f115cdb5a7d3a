"""Many runs of modesplit: the sweep, the cluster, the comparison and the command line."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

# It refuses Windows, and turns off HDF5's locks before netCDF4 is loaded.
import modesplit as _modesplit  # noqa: F401

if TYPE_CHECKING:
    from collections.abc import Collection, Mapping

    import distributed
    import xarray

    from modesplit_ensemble import plots
    from modesplit_ensemble.advice.recommendation import Advice

__all__ = ["open_ensemble", "plots", "recommend", "run_ensemble"]


def __dir__() -> list[str]:
    return [*__all__, *(name for name in globals() if name.startswith("__"))]


def __getattr__(name: str) -> Any:
    if name != "plots":
        raise AttributeError(f"module 'modesplit_ensemble' has no attribute {name!r}")
    return import_module("modesplit_ensemble.plots")  # Matplotlib is slow to load.


def run_ensemble(
    experiment: "str | os.PathLike[str] | Mapping[str, Any]",
    cores: int | None = None,
    *,
    client: "distributed.Client | None" = None,
    threads: int | None = None,
    keep_members: bool = False,
    quiet: bool = False,
) -> "xarray.Dataset":
    """Run an experiment's sweep, and return the comparison.

    It writes the same folder as `modesplit ensemble`, and runs only the members that are not there
    yet. If it is interrupted, the running members save checkpoints, and the same call resumes them.

    Parameters
    ----------
    experiment
        The path of an experiment file, or a dictionary of the same shape. A dictionary that has no
        `name` is named after its case.
    cores
        How many of this machine's cores to use. By default it may use all of them.
    client
        Your own Dask client, whose workers then run the members in place of local ones. They must
        have the same modesplit and share the results folder. The client is left open and unchanged.
    threads
        How many threads each member uses. By default only large members get more than one.
    keep_members
        Whether to keep the members that another version of the code finished, in place of running
        them again.
    quiet
        Whether to leave out the progress bar and the summary. Problems are still reported.

    Returns
    -------
    xarray.Dataset
        The content of comparison.nc, in memory. A member that blew up has the `status` "unstable".
        One that crashed has the `status` "failed" and gives a `RuntimeWarning`; the same call then
        retries it.

    Raises
    ------
    InputError
        If the experiment or another argument cannot be used. No member has run by then.
    OSError
        If the results cannot be written, or another run is using the folder.
    RuntimeError
        If the local workers do not start.
    """
    from modesplit.system.resources import available_cores
    from modesplit_ensemble.runner.arguments import read_count, read_experiment
    from modesplit_ensemble.runner.session import Session
    from modesplit_ensemble.terminal import error_console

    cores, threads = read_count("cores", cores), read_count("threads", threads)
    request, ensemble = read_experiment(experiment, client, bool(keep_members))
    if cores and client:
        error_console.print("cores has no effect, since the client's workers run the members.")
    return Session(request, ensemble, cores or available_cores(), threads, quiet).run()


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
