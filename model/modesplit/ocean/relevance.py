"""Which settings matter to an ocean run, and which cannot go together."""

from modesplit.settings import Settings


def keys_without_effect(settings: Settings) -> set[str]:
    """The keys that this run ignores."""
    surface, physics, domain = settings.free_surface, settings.physics, settings.domain
    split, solved = surface.method == "split_explicit", surface.method == "semi_implicit"
    walled = "wall" in (domain.x_boundary, domain.y_boundary)
    effective = {
        "free_surface.substeps": split,
        "free_surface.substepper": split,
        "free_surface.averaging": split,
        "free_surface.power_law_r": split and surface.averaging == "power_law",
        "free_surface.boxcar_width": split and surface.averaging == "boxcar",
        "free_surface.theta": solved,
        "free_surface.solver": solved,
        "free_surface.tolerance": solved and surface.solver != "factorisation",
        "free_surface.max_iterations": solved and surface.solver != "factorisation",
        "time.stiff": _mixes_vertically(settings),
        "time.stiff_substeps": _mixes_vertically(settings),
        "time.filtered": not physics.linear,
        "time.coupling": False,
        "time.physics_interval": False,
        "physics.slip": walled and physics.horizontal_viscosity > 0,
        "physics.velocity_x": False,
        "physics.velocity_y": False,
        "advection.momentum": not physics.linear,
    }
    return {key for key, has_effect in effective.items() if not has_effect}


def skip_reason(settings: Settings) -> str | None:
    """Why the ocean cannot be run with these schemes, if it cannot."""
    if settings.time.stiff == "integrating_factor" and _mixes_vertically(settings):
        return (
            "time.stiff: vertical mixing on moving layers has no exact integrating factor; "
            "choose backward_euler or crank_nicolson"
        )
    return None


def _mixes_vertically(settings: Settings) -> bool:
    physics = settings.physics
    return bool(physics.vertical_viscosity or physics.vertical_diffusivity)
