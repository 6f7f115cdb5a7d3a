"""Which settings matter to a run, and which cannot go together."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from modesplit import plugins
from modesplit.cases import CASES
from modesplit.cases.base import Case
from modesplit.configuration.adjoint_refusals import reason_against_adjoint
from modesplit.configuration.experiment import input_files, resolve
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.settings import Section, Settings

# These say where a run is kept or how it is judged, and change nothing in it.
BOOKKEEPING = frozenset(
    {"name", "measures", "output.directory", "checkpoint.interval", "statistics.baseline"}
)
_PATTERN = ("perturbation.seed", "perturbation.fields", "perturbation.waves")
_TWIN = ("assimilation.seed", "assimilation.observation_count", "assimilation.observation_interval")


def effective_values(settings: Settings) -> dict[str, Any]:
    """The value of every key that can change the run's result, and each plug-in's digest."""
    ignored = BOOKKEEPING | _without_effect(settings)
    values = {key: value for key, value in _values(settings) if not _is_among(key, ignored)}
    return values | plugins.run_digests(settings)


def default_values(settings: Settings) -> Mapping[str, Any]:
    """The value that each key has in this run's case unless the experiment gives it."""
    return _defaults(CASES[settings.case], TimeScheme(settings.time).stepper.takes_filters)


def has_effect(settings: Settings, key: str) -> bool:
    """Whether the run heeds a key."""
    return not _is_among(key, _without_effect(settings))


def idle_keys(settings: Settings) -> list[str]:
    """The keys that were changed from the case's defaults, and that the run ignores."""
    ignored, defaults = _without_effect(settings), default_values(settings)
    changed = (key for key, value in _values(settings) if value != defaults[key])
    return [key for key in changed if _is_among(key, ignored)]


def idle_notice(keys: list[str]) -> str:
    """Tells the user of idle keys."""
    verb = "has" if len(keys) == 1 else "have"
    return f"{', '.join(keys)} {verb} no effect with the other settings."


def skip_reason(settings: Settings) -> str | None:
    """Why a combination of settings makes no sense, if it does not."""
    time, output = settings.time, settings.output
    staggered = time.staggered and has_effect(settings, "time.staggered")
    if reason := TimeScheme(time).skip_reason(staggered):
        return reason
    if output.mean_interval is not None and output.variables == ():
        return "output.mean_interval: output.variables is empty, so there is no field to average"
    if settings.assimilation.is_on and (
        reason := reason_against_adjoint(settings) or TimeScheme(time).reason_against_adjoint()
    ):
        return reason
    return CASES[settings.case].skip_reason(settings)


def _without_effect(settings: Settings) -> set[str]:
    time, ignored = settings.time, CASES[settings.case].keys_without_effect(settings)
    fitting = settings.assimilation
    effective = {
        "assimilation": fitting.is_on,
        "assimilation.correlation_length": "grid" not in ignored,
        "assimilation.start": fitting.observations is not None,
        **dict.fromkeys(_TWIN, fitting.observations is None),
        **dict.fromkeys(_PATTERN, settings.perturbation.amplitude > 0),
        "statistics": settings.statistics.is_on,
        "statistics.eddies": "u" in CASES[settings.case].fields,
        "data": bool(input_files(settings)),
        "time.stiff_substeps": time.stiff == "substeps" and "time.stiff" not in ignored,
    }
    ignored = ignored | TimeScheme(time).idle_keys
    return ignored | {key for key, matters in effective.items() if not matters}


def _is_among(key: str, keys_and_sections: set[str] | frozenset[str]) -> bool:
    return key in keys_and_sections or key.partition(".")[0] in keys_and_sections


def _values(section: Section, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in section:
        if isinstance(value, Section):
            yield from _values(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


@cache
def _defaults(case: Case, takes_filters: bool) -> dict[str, Any]:
    time = {"stepper": "leapfrog" if takes_filters else "euler"}
    return dict(_values(resolve({"case": case.name, "time": time})))
