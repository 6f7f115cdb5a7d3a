"""The user's measures that a sweep lists, and the names that its comparison keeps for itself."""

from collections.abc import Iterator

from modesplit import plugins
from modesplit.analysis.quantities import DIMENSIONS, QUANTITIES
from modesplit.errors import InputError
from modesplit.plugins.measure_names import clash, names_in_a_run
from modesplit.plugins.measures import Measure
from modesplit.plugins.registry import Plugin
from modesplit.statistics.names import samples_name
from modesplit_ensemble.sweep.expansion import REPLICA, Sweep

POINTWISE_MEASURES = (
    *("error", "time_error", "grid_error", "barotropic_error", "wave_error"),
    "tide_error",
)
_OF_THE_COMPARISON = (
    *("status", "reason", "warning", "member", "time_reference", "error_reference"),
    *("order", "error_order", "reference_growth_rate", "decorrelated", "scheme_description"),
    *("baseline", "is_baseline", "baseline_note", "code_history"),
    *POINTWISE_MEASURES,
    *(f"{name}_is_absolute" for name in POINTWISE_MEASURES),
    *QUANTITIES,
    *DIMENSIONS,
)
_OF_A_VERDICT = (
    "_verdict",
    *(f"_change{own}" for own in ("", "_low", "_high", "_noise", "_scale")),
)
_OVER_REPLICAS = ("_mean", "_spread", f"_{REPLICA}_mean", f"_{REPLICA}_spread")


def listed_measures(sweep: Sweep) -> dict[Measure, Plugin]:
    """They cannot be swept, so every point lists the same."""
    return plugins.measures_of(next(iter(sweep.settings.values())))


def describe_measures(sweep: Sweep) -> list[tuple[str, str]]:
    """It changes whenever the list does, or a plug-in that supplies one of them."""
    return [(measure.name, plugin.digest) for measure, plugin in listed_measures(sweep).items()]


def refuse_taken_names(sweep: Sweep) -> None:
    """Raise if a measure has a name that the comparison needs for something else."""
    if problems := list(_clashes(sweep, [measure.name for measure in listed_measures(sweep)])):
        raise InputError.listing(None, problems)


def _clashes(sweep: Sweep, names: list[str]) -> Iterator[str]:
    if not names:
        return
    built_in = set(_OF_THE_COMPARISON).union(*map(names_in_a_run, sweep.settings.values()))
    if any(own.time.scheme for own in sweep.settings.values()):
        built_in |= {"cost_per_day", "scheme_settings", "scheme_advection"}
    statistics = [name for name in built_in if samples_name(name) in built_in]
    owners = dict.fromkeys(built_in, "a built-in variable")
    for stem in (*statistics, *names):
        verdict = (stem + suffix for suffix in _OF_A_VERDICT)
        owners |= dict.fromkeys(verdict, f"the comparison of {stem} with the baseline")
    if any(axis.name == REPLICA for axis in sweep.axes):
        for stem in (*built_in, *names):
            over_replicas = (stem + suffix for suffix in _OVER_REPLICAS)
            owners |= dict.fromkeys(over_replicas, f"a statistic of {stem} over the replicas")
    for axis in (each for own in sweep.axes for each in (own, *own.companions)):
        spellings = axis.name, axis.key.replace(".", "_")
        owners |= dict.fromkeys(spellings, f"the swept dimension for {axis.key}")
    yield from (clash(name, owners[name]) for name in names if name in owners)
