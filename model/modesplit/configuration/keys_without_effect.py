"""The keys, or whole sections, that change nothing in a run with the other settings."""

from collections.abc import Container

from modesplit.cases.base import Case, OceanCase
from modesplit.configuration.experiment import input_files
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.settings import Settings
from modesplit.settings.composition import OCEAN_TREATMENTS

_PATTERN = ("perturbation.seed", "perturbation.fields", "perturbation.waves")
_TWIN = ("assimilation.seed", "assimilation.observation_count", "assimilation.observation_interval")


def keys_without_effect(settings: Settings, case: Case) -> set[str]:
    """Those that the case or the time scheme ignores, and those of features that are off."""
    time, ignored = settings.time, case.keys_without_effect(settings)
    fitting = settings.assimilation
    effective = {
        "assimilation": fitting.is_on,
        "assimilation.correlation_length": "grid" not in ignored,
        "assimilation.start": fitting.observations is not None,
        **dict.fromkeys(_TWIN, fitting.observations is None),
        **dict.fromkeys(_PATTERN, settings.perturbation.amplitude > 0),
        "statistics": settings.statistics.is_on,
        "statistics.eddies": "u" in case.fields,
        "data": bool(input_files(settings)),
        "time.stiff_substeps": time.stiff == "substeps" and "time.stiff" not in ignored,
    }
    if not isinstance(case, OceanCase):
        ignored = ignored | {f"time.{name}" for name in OCEAN_TREATMENTS} | {"boundaries", "tides"}
    ignored = ignored | TimeScheme(time).idle_keys
    return ignored | {key for key, matters in effective.items() if not matters}


def is_among(key: str, keys_and_sections: Container[str]) -> bool:
    """Whether a dotted key is listed, or its whole section is."""
    return key in keys_and_sections or key.partition(".")[0] in keys_and_sections
