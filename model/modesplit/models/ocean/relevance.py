"""Which settings matter to an ocean run, and which cannot go together."""

import numpy as np

from modesplit.io.grids.reading import grid_of
from modesplit.models.ocean.free_surface.couplings.rules import (
    has_choice_of_sub_cycle,
    reason_against_one_sub_cycle,
)
from modesplit.models.ocean.free_surface.substeppers import keys_of_substeppers
from modesplit.models.ocean.processes.registry import PROCESSES, has_stiff_term, processes_on
from modesplit.models.ocean.processes.treatment_rules import (
    reason_against_treatments,
    treatment_keys,
)
from modesplit.models.ocean.tracer_stepping.rules import (
    reason_against_long_step,
    reason_against_predictor,
)
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.settings import Settings, Staggering
from modesplit.settings.coastal.rivers import are_steady, reads_file


def keys_without_effect(settings: Settings) -> set[str]:
    """The keys that this run ignores."""
    effective = _surface(settings) | _basin(settings) | _fluid(settings)
    idle = {key for key, has_effect in effective.items() if not has_effect}
    return idle.union(*(process.keys_without_effect(settings) for process in PROCESSES.values()))


def _surface(settings: Settings) -> dict[str, bool]:
    surface = settings.free_surface
    split, solved = surface.method == "split_explicit", surface.method == "semi_implicit"
    iterated = (solved or surface.is_rigid) and surface.solver != "factorisation"
    iterated = iterated or not settings.physics.hydrostatic
    return {
        "free_surface.slow_forcing": split
        and (surface.sub_cycle, settings.time.stepper) == ("once", "leapfrog"),
        "free_surface.substeps": split,
        "free_surface.substepper": split,
        "free_surface.sub_cycle": has_choice_of_sub_cycle(settings),
        **keys_of_substeppers(surface),
        "free_surface.averaging": split,
        "free_surface.power_law_r": split and surface.averaging == "power_law",
        "free_surface.power_law_taper": split and surface.averaging == "power_law",
        "free_surface.boxcar_width": split and surface.averaging == "boxcar",
        "free_surface.boxcar_edges": split and surface.averaging == "boxcar",
        "free_surface.theta": solved,
        "free_surface.solver": solved or surface.is_rigid,
        "free_surface.tolerance": iterated,
        "free_surface.max_iterations": iterated,
    }


def _basin(settings: Settings) -> dict[str, bool]:
    grid, domain, spherical = (
        settings.grid,
        settings.domain,
        settings.grid.coordinates == "spherical",
    )
    file = grid_of(settings)
    geographic = file.is_geographic if file else spherical
    lacks_f = file is None or file.coriolis_parameter is None
    has_depths = domain.bathymetry is not None or (file is not None and file.depth is not None)
    return {
        **dict.fromkeys(("domain.lx", "domain.ly"), not spherical),
        **dict.fromkeys(("domain.west", "domain.east", "domain.south", "domain.north"), spherical),
        **dict.fromkeys(("physics.f0", "physics.beta"), lacks_f and not geographic),
        "physics.rotation_rate": lacks_f and geographic,
        "domain.radius": geographic and (file is None or file.inverse_sizes is None),
        "domain.depth": not has_depths or _is_named_case(settings),
        "grid.stretching": grid.thicknesses is None and grid.nz > 1 and grid.theta_s is None,
        **dict.fromkeys(
            ("grid.theta_b", "grid.critical_depth", "grid.vtransform", "grid.vstretching"),
            grid.theta_s is not None,
        ),
        "grid.minimum_fraction": grid.vertical == "zstar",
        "domain.minimum_depth": has_depths,
        "domain.fill_lakes": has_depths,
        "forcing.start": reads_file(settings.rivers)
        or any((settings.forcing.file, settings.boundaries.file, settings.tides.file)),
        "tides": settings.tides.is_on,
        "tides.reference_date": settings.tides.file is not None,
        "initial.levels": settings.initial.file is not None,
    }


def _fluid(settings: Settings) -> dict[str, bool]:
    physics, forcing, nonlinear = settings.physics, settings.forcing, not settings.physics.linear
    from_files = any((settings.initial.file, forcing.file, settings.boundaries.file))
    salty = (
        (from_files or bool(settings.rivers)) if physics.salinity == "auto" else physics.salinity
    )
    return {
        "physics.reference_salinity": salty or physics.equation_of_state == "teos10",
        **treatment_keys(settings),
        "time.stiff": has_stiff_term(settings),
        "time.filtered": nonlinear,
        "physics.slip": any(own.feels_walls and own.is_set(settings) for own in PROCESSES.values()),
        "physics.thermal_expansion": physics.equation_of_state == "linear"
        or _is_named_case(settings),
        "physics.haline_contraction": salty and physics.equation_of_state == "linear",
        "physics.velocity_x": False,
        "physics.velocity_y": False,
    }


def keys_idle_in_case(settings: Settings, uneven: bool, forcing_varies: bool) -> set[str]:
    """The keys that are ignored unless the case or a file has a bottom, or changing fluxes."""
    domain, ignored = settings.domain, set()
    if not uneven and domain.bathymetry is None and settings.grid.file is None:
        ignored |= {"grid.vertical", "grid.minimum_fraction", "physics.pressure_gradient"}
        if "wall" not in (domain.x_boundary, domain.y_boundary):
            ignored.add("physics.slip")
    if not forcing_varies and settings.forcing.file is None and are_steady(settings.rivers):
        ignored |= {"time.coupling", "time.physics_interval"}
    return ignored


def skip_reason(settings: Settings) -> str | None:
    """Why the ocean cannot be run with these schemes, if it cannot."""
    if settings.time.stiff == "integrating_factor" and has_stiff_term(settings):
        return (
            "time.stiff: vertical mixing and drag on moving layers have no integrating factor; "
            "choose backward_euler or crank_nicolson"
        )
    if reason := reason_against_one_sub_cycle(settings):
        return reason
    if reason := TimeScheme(settings.time).reason_against_shuman():
        return reason
    if reason := reason_against_predictor(settings.time):
        return reason
    if reason := reason_against_long_step(settings.time):
        return reason
    if settings.free_surface.is_rigid:
        if reason := _reason_against_lid(settings):
            return reason
    elif not settings.physics.hydrostatic:
        return (
            "physics.hydrostatic: false needs free_surface.method: rigid_lid, "
            f"not {settings.free_surface.method}"
        )
    if reason := reason_against_treatments(settings):
        return reason
    reasons = (process.skip_reason(settings) for process in processes_on(settings))
    return next(filter(None, reasons), None)


def _reason_against_lid(settings: Settings) -> str | None:
    if settings.grid.staggering == Staggering.A:
        return "grid.staggering: the A grid leaves a lid's pressure free to checkerboard; choose C"
    if settings.perturbation.amplitude and "eta" in (settings.perturbation.fields or ()):
        return "perturbation.fields: a rigid lid holds eta at zero"
    return None


def reason_over_bottom(settings: Settings, uneven: bool) -> str | None:
    """Why the ocean cannot be run over the case's or a file's bottom, if it cannot."""
    if (file := grid_of(settings)) and file.depth is not None:
        uneven = bool(np.ptp(file.depth[file.wet]))
    sloping = settings.grid.vertical == "sigma" and (uneven or settings.domain.bathymetry)
    if sloping and not settings.physics.hydrostatic:
        return "grid.vertical: the non-hydrostatic pressure needs level layers; choose zstar"
    return None


def _is_named_case(settings: Settings) -> bool:
    """Such a case may build its fields from settings that the equations ignore."""
    return settings.case != "ocean"
