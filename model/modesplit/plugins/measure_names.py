"""The names that `measures` may list: a plug-in defines them, and no variable has them yet."""

from collections.abc import Iterator

from modesplit.cases import CASES
from modesplit.errors import open_suggestion, shown
from modesplit.io import assimilation_variables as fitted
from modesplit.io.variables import VARIABLES, describe_tracers
from modesplit.plugins.registry import MEASURES
from modesplit.plugins.user_errors import place_of
from modesplit.settings import Settings
from modesplit.statistics.names import variable_names

_BOOKKEEPING = ("bounds", "time_mean_bounds", "steps", "stepping_seconds")
_SUFFIXES = ("_mean", "_time_mean", fitted.SENSITIVITY_SUFFIX, fitted.INCREMENT_SUFFIX)


def faulty_measures(settings: Settings) -> Iterator[str]:
    """A message for each name that cannot be used."""
    taken = names_in_a_run(settings) if settings.measures else set()
    for name in settings.measures:
        if name in taken:
            yield clash(name, "a built-in variable")
        elif name not in MEASURES:
            advice = open_suggestion(name, MEASURES)
            yield f"measures: {shown(name)} is not a known measure; {advice}"


def clash(name: str, owner: str) -> str:
    """The message for a listed name that is taken."""
    if name not in MEASURES:
        return f"measures: {name} is {owner}, which need not be listed; list only your own measures"
    place = place_of(MEASURES[name].file)
    return f"measures: {name} is the name of {owner}; rename the function in {place}"


def names_in_a_run(settings: Settings) -> set[str]:
    """Every name that the member file of this run, or of a run like it, may hold."""
    fields = CASES[settings.case].fields_under(settings)
    return {
        *VARIABLES,
        *variable_names(fields),
        *_BOOKKEEPING,
        *describe_tracers(settings.physics.passive_tracers),
        *fitted.MEASURES,
        *fitted.SERIES,
        *(name for series in fitted.SERIES.values() for name in series),
        *(field + suffix for field in fields for suffix in ("", *_SUFFIXES)),
    }
