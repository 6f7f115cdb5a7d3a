"""Which settings matter to a transport run, and which it cannot follow."""

from modesplit.models.transport.directions import advection_is_stiff, directions_of, parameters_of
from modesplit.settings import Section, Settings, fields_of

_SCHEMES = ("upwind1", "centered2")
# In these sections, a key has no effect unless it is named below.
_SECTIONS = ("grid", "domain", "physics", "advection", "parameters")


def keys_without_effect(settings: Settings) -> set[str]:
    """The keys that this run ignores."""
    directions, parameters = directions_of(settings), parameters_of(settings)
    diffuses, gaussian = settings.physics.horizontal_diffusivity > 0, not settings.initial.file
    moving = any(each.crossing_rate for each in directions)
    has_stiff_term = diffuses or (moving and parameters.stiff_advection)
    effective = {
        "physics.horizontal_diffusivity": True,
        "advection.tracer": moving,
        "parameters.stiff_advection": moving and settings.time.stiff != "explicit",
        "parameters.amplitude": gaussian,
        "parameters.width": gaussian,
        "parameters.fixed_value_order": any(each.fixed for each in directions),
        "time.stiff": has_stiff_term,
        "time.stiff_substeps": has_stiff_term,
    }
    for direction in directions:
        axis, sides = direction.name, [side.name for side in direction.sides]
        effective |= {
            f"grid.n{axis}": True,
            f"domain.l{axis}": True,
            f"domain.{axis}_boundary": any(getattr(parameters, side) == "auto" for side in sides),
            f"physics.velocity_{axis}": direction.active,
            f"parameters.centre_{axis}": gaussian and direction.cells > 1,
            **{f"parameters.{side}": True for side in sides},
            **{f"parameters.{side.name}_value": side.fixed for side in direction.sides},
        }
    sections: dict[str, Section] = {name: getattr(settings, name) for name in _SECTIONS}
    keys = {key for name, section in sections.items() for key, _ in fields_of(section, f"{name}.")}
    never = {
        "precision",
        "time.staggered",
        "time.filtered",
        "time.mass_fixer",
        "time.coupling",
        "time.physics_interval",
        "initial.levels",
    }
    return {
        "free_surface",
        "forcing",
        "rivers",
        *never,
        *(key for key in {*keys, *effective} if not effective.get(key)),
    }


def skip_reason(settings: Settings) -> str | None:
    """Why the run cannot use these schemes, if it cannot."""
    if settings.advection.tracer not in _SCHEMES:
        return f"advection.tracer: the transport case has only {' and '.join(_SCHEMES)}"
    if settings.grid.coordinates != "cartesian":
        return "grid.coordinates: the transport case runs only on a plane"
    if advection_is_stiff(settings) and settings.time.stiff in ("integrating_factor", "substeps"):
        return (
            f"parameters.stiff_advection: {settings.time.stiff} cannot take advection; set "
            "time.stiff to crank_nicolson or backward_euler"
        )
    return None
