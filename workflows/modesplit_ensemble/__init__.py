"""Many runs of modesplit: the sweep, the cluster, the comparison and the command line."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray

__all__ = ["open_ensemble"]


def open_ensemble(folder: str | os.PathLike[str]) -> "xarray.Dataset":
    """Every member's history, lazily, on the sweep's dimensions and beside the measures.

    `folder` holds an ensemble's results, such as "results/adjustment". Fields sit at cell centres
    on the coarsest grid of the sweep, and are NaN wherever a member did not get to.
    """
    from modesplit_ensemble.results.histories import open_histories

    return open_histories(folder)
