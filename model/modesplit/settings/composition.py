"""How `time.scheme` fills in the settings that an experiment leaves open."""

from collections.abc import Mapping
from typing import Any, Literal

from modesplit.schemes.production import SCHEMES
from modesplit.schemes.production.production_scheme import ProductionScheme
from modesplit.settings.physics import Advection
from modesplit.settings.schemes import Time, takes_no_filter
from modesplit.settings.section import Section
from modesplit.settings.spelling import spelt

# In the sections that a scheme sets, these describe the set-up or its use, and not the scheme.
_OF_THE_SET_UP = {
    "time": ("scheme", "dt", "end", "courant", "physics_interval", "mass_fixer"),
    "free_surface": ("solver", "tolerance", "max_iterations"),
    "advection": (),
}
# The keys of `time` that treat one of the ocean's terms apart from the others.
OCEAN_TREATMENTS = (
    *("momentum_advection", "rotation", "pressure", "lateral_mixing", "vertical_mixing", "drag"),
    *("tracers", "tracer_steps", "shuman"),
)
# An advection scheme that depends on the step, and what it becomes as the step vanishes.
_WITHOUT_A_STEP = {"forward3": "upwind3"}


def uncomposing_changes(advection: Advection) -> dict[str, dict[str, Any]]:
    """The keys, by section, under which the stepper alone decides how each term is stepped."""
    in_space = {name: _WITHOUT_A_STEP.get(value, value) for name, value in advection}
    return {
        "time": {name: Time.model_fields[name].default for name in ("scheme", *OCEAN_TREATMENTS)},
        "free_surface": {"sub_cycle": "each_stage"},
        "advection": {**in_space, "upwinding": "every_stage"},
    }


def forward_directions(
    time: Time, advection: Advection, field: Literal["tracer", "momentum"]
) -> tuple[bool, bool]:
    """Whether a field's horizontal and vertical face values depend on the Courant number."""
    has_forward_superbee = field == "tracer" and time.tracers == "forward"
    horizontal, vertical = (
        name == "forward3" or (name == "superbee" and has_forward_superbee)
        for name in advection.schemes_of(field)
    )
    return horizontal, vertical


def turns_before_sweep(
    time: Time, advection: Advection, field: Literal["tracer", "momentum"]
) -> int:
    """In how many directions a forward scheme moves a copy of a field before the step uses it."""
    horizontal, vertical = forward_directions(time, advection, field)
    return 1 + vertical if horizontal else 0


def is_ingredient(key: str) -> bool:
    """Whether a scheme decides a dotted key, by naming it or by leaving it at its default."""
    section, dot, name = key.partition(".")
    return bool(dot) and section in _OF_THE_SET_UP and name not in _OF_THE_SET_UP[section]


def chosen_scheme(document: Mapping[str, Any]) -> ProductionScheme | None:
    """The scheme that settings name, as they were typed. Validation refuses an unknown name."""
    time = _as_typed(document.get("time"))
    name = spelt(time.get("scheme"), SCHEMES) if isinstance(time, Mapping) else None
    return SCHEMES.get(name) if isinstance(name, str) else None


def without_ingredients(defaults: Mapping[str, Any]) -> dict[str, Any]:
    """A case's defaults without its choice of schemes. A rigid lid belongs to its equations."""
    kept = dict(defaults)
    for section in _OF_THE_SET_UP.keys() & kept.keys():
        kept[section] = {
            name: value
            for name, value in kept[section].items()
            if not is_ingredient(f"{section}.{name}") or value == "rigid_lid"
        }
    return kept


def with_scheme(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """Settings with their scheme's value for each key that they do not give themselves."""
    if (scheme := chosen_scheme(document)) is None:
        return document
    completed = dict(document)
    for section, defaults in _defaults_for(scheme, _as_typed(document.get("advection"))).items():
        if isinstance(given := _as_typed(document.get(section, {})), Mapping):
            # The scheme's filter was meant for its own stepper.
            unfiltered = {"filter": "none"} if takes_no_filter(given) else {}
            completed[section] = {**defaults, **unfiltered, **given}
    return completed


def _defaults_for(scheme: ProductionScheme, advection: Any) -> dict[str, Mapping[str, Any]]:
    """A scheme's values, of which the tracers' treatment may follow from their advection."""
    typed = advection.get("tracer") if isinstance(advection, Mapping) else None
    if spelt(typed, scheme.forward_advection) in scheme.forward_advection:
        return scheme.sections | {"time": {**scheme.time, "tracers": "forward"}}
    return scheme.sections


def _as_typed(section: Any) -> Any:
    return section.model_dump(exclude_unset=True) if isinstance(section, Section) else section
