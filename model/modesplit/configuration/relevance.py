"""Which settings matter to a run, and which cannot go together."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

from modesplit.cases.base import Case, OceanCase
from modesplit.configuration.adjoint_refusals import reason_against_adjoint
from modesplit.configuration.experiment import resolve
from modesplit.configuration.irregular_grids import reason_against_grid
from modesplit.configuration.keys_without_effect import is_among
from modesplit.configuration.resolved_run import AnyRun, ResolvedRun, resolve_run
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.settings import Section, Settings
from modesplit.settings.composition import is_ingredient
from modesplit.settings.documents.reading import with_value

# These say where a run is kept or how it is judged, and change nothing in it. A scheme acts
# only through the keys that it sets, so the same keys typed by hand give the same run.
BOOKKEEPING = frozenset(
    {
        "name",
        "time.scheme",
        "measures",
        "output.directory",
        "checkpoint.interval",
        "statistics.baseline",
    }
)


def effective_values(settings: AnyRun) -> dict[str, Any]:
    """The value of every key that can change the run's result, and each plug-in's digest."""
    run = resolve_run(settings)
    ignored = BOOKKEEPING | run.keys_without_effect
    values = {
        key: value for key, value in dotted_values(run.settings) if not is_among(key, ignored)
    }
    return {**values, **run.plugin_digests}


def default_values(run: ResolvedRun) -> Mapping[str, Any]:
    """The value that each key has in this run's case unless the experiment gives it."""
    return _defaults(run.case, TimeScheme(run.settings.time).stepper.takes_filters)


def has_effect(settings: AnyRun, key: str) -> bool:
    """Whether the run heeds a key."""
    return resolve_run(settings).has_effect(key)


def idle_keys(settings: AnyRun) -> list[str]:
    """The keys that were changed from the case's or the scheme's defaults, to no effect."""
    run = resolve_run(settings)
    defaults = {**default_values(run), **_scheme_values(run.settings.time.scheme)}
    changed = (key for key, value in dotted_values(run.settings) if value != defaults[key])
    return [key for key in changed if not run.has_effect(key)]


def departures_from_scheme(settings: AnyRun) -> dict[str, Any]:
    """The keys that the run heeds and that differ from its `time.scheme`, with their values.

    Some defaults follow other keys. One that was set back to the scheme's value counts too, so that
    the scheme with these keys always gives the same run.
    """
    run = resolve_run(settings)

    def differing(named: Mapping[str, Any]) -> dict[str, Any]:
        changed = (
            (key, own) for key, own in dotted_values(run.settings) if named.get(key, own) != own
        )
        return {key: value for key, value in changed if run.has_effect(key)}

    scheme = run.settings.time.scheme
    found = differing(_scheme_values(scheme))
    return found | differing(_scheme_values(scheme, *found.items()))


def idle_notice(keys: list[str]) -> str:
    """Tells the user of idle keys."""
    verb = "has" if len(keys) == 1 else "have"
    return f"{', '.join(keys)} {verb} no effect with the other settings."


def skip_reason(settings: AnyRun) -> str | None:
    """Why a combination of settings makes no sense, if it does not."""
    run = resolve_run(settings)
    reason, scheme = _reason_against(run), run.settings.time.scheme
    key = (reason or "").partition(":")[0]
    if key in _scheme_values(scheme) and key not in departures_from_scheme(run):
        return f"{reason}; the scheme {scheme} chose {key}, and a value of your own overrides that"
    return reason


def _reason_against(run: ResolvedRun) -> str | None:
    settings = run.settings
    time, output = settings.time, settings.output
    if time.scheme and not isinstance(run.case, OceanCase):
        return (
            f"time.scheme: {time.scheme} steps the ocean's equations, and the case "
            f"{settings.case} solves others; choose a time.stepper instead"
        )
    if reason := reason_against_grid(settings, run.case):
        return reason
    staggered = time.staggered and run.has_effect("time.staggered")
    if reason := TimeScheme(time).skip_reason(staggered):
        return reason
    if output.mean_interval is not None and output.variables == ():
        return "output.mean_interval: output.variables is empty, so there is no field to average"
    if settings.assimilation.is_on and (
        reason := reason_against_adjoint(run) or TimeScheme(time).reason_against_adjoint()
    ):
        return reason
    return run.case.skip_reason(settings)


def dotted_values(
    section: Iterable[tuple[str, Any]], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """Every key of a section and of the sections in it, by its dotted name, with its value."""
    for name, value in section:
        if isinstance(value, Section):
            yield from dotted_values(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


@cache
def _scheme_values(scheme: str | None, *changes: tuple[str, Any]) -> dict[str, Any]:
    """The value of every ingredient under a named scheme, with some dotted keys given beside it."""
    if scheme is None:
        return {}
    document: dict[str, Any] = {"time": {"scheme": scheme}}
    for key, value in changes:
        document = with_value(document, key, value)
    named = Settings.model_validate(document)
    return {key: value for key, value in dotted_values(named) if is_ingredient(key)}


@cache
def _defaults(case: Case, takes_filters: bool) -> dict[str, Any]:
    time = {"stepper": "leapfrog" if takes_filters else "euler"}
    return dict(dotted_values(resolve({"case": case.name, "time": time})))
