"""Users' own cases, steppers, filters and measures."""

from modesplit.plugins.loading import adopt, load_installed, load_plugin, look_for
from modesplit.plugins.measure_names import faulty_measures
from modesplit.plugins.registry import (
    loaded,
    measures_of,
    refresh,
    refuse_unsendable,
    run_digests,
    schemes_of,
    used_by,
)

__all__ = [
    "adopt",
    "faulty_measures",
    "load_installed",
    "load_plugin",
    "loaded",
    "look_for",
    "measures_of",
    "refresh",
    "refuse_unsendable",
    "run_digests",
    "schemes_of",
    "used_by",
]
