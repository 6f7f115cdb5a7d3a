"""The memory and disk that a run's statistics need."""

import math
from typing import NamedTuple

from modesplit.io.catalogue import Catalogue
from modesplit.statistics.eddies import KEPT_MEANS
from modesplit.statistics.gauges import averaged_fields

# A mean, a sum of squares and the last sample are kept, and a new sample joins them.
_KEPT_COPIES = 3
# For the sorts, the tracers' rates and the transforms, in fields of the whole grid.
_WORKING_FIELDS = 24


class Needs(NamedTuple):
    """Upper estimates, in bytes."""

    memory: int
    result: int
    checkpoint: int


def needs_of(catalogue: Catalogue) -> Needs:
    """What the statistics add to a run."""
    sizes = {
        name: 8 * math.prod(len(catalogue.axes[axis]) for axis in catalogue.dimensions[name])
        for name in averaged_fields(catalogue)
    }
    fields = sum(sizes.values())
    kept = _KEPT_COPIES * fields
    if catalogue.settings.statistics.eddies == "time":
        kept += (KEPT_MEANS + 1) * (sizes.get("u", 0) + sizes.get("v", 0)) // 2
    return Needs(kept + fields + _WORKING_FIELDS * max(sizes.values()), 2 * fields, kept)
