"""What bounds the step. Rates are frequencies, to set beside a stepper's largest stable ωΔt."""

import math

from modesplit.models.qg_waves.column import Column
from modesplit.models.qg_waves.modes import Modes, hyperdiffusion_rate
from modesplit.models.qg_waves.parameters import terms_of
from modesplit.settings import Settings


def wave_frequencies(settings: Settings, modes: Modes) -> dict[str, float]:
    """The highest of each kind. Both belong to motion that is uniform in depth."""
    terms, physics = terms_of(settings), settings.physics
    disperses = terms.dispersion and bool(modes.largest_x or modes.largest_y)
    rossby = terms.eddies_evolve and bool(modes.largest_x)
    return {
        "near-inertial waves": 2 * abs(physics.f0) * disperses,
        "Rossby waves": abs(physics.beta) * settings.domain.lx / (2 * math.pi) * rossby,
    }


def damping_rate(settings: Settings, modes: Modes, column: Column) -> float:
    """An upper bound of the dissipation's fastest rate."""
    if not terms_of(settings).dissipation:
        return 0.0
    above, below = column.coupling(settings.physics.vertical_diffusivity)
    horizontal = hyperdiffusion_rate(settings, modes.largest_x**2 + modes.largest_y**2)
    return float(horizontal + 2 * (above + below).max())


def explicit_share(settings: Settings) -> float:
    """How much of the damping rate the long step must resolve."""
    time = settings.time
    return {"explicit": 1.0, "substeps": 1 / time.stiff_substeps}.get(time.stiff, 0.0)


def describe_limits(settings: Settings, modes: Modes, column: Column, dt: float) -> dict[str, str]:
    """The eddies' own speed is not known before the run, so it is given per unit."""
    frequencies = wave_frequencies(settings, modes)
    frequencies["background current"] = modes.largest_x * abs(column.current).max()
    limits = {name: f"frequency x dt = {f * dt:.3g}" for name, f in frequencies.items() if f}
    if terms_of(settings).nonlinear:
        limits["advection"] = (
            f"frequency x dt = {modes.largest_x * dt:.3g} for each m/s of u, plus "
            f"{modes.largest_y * dt:.3g} for each m/s of v"
        )
    if rate := damping_rate(settings, modes, column):
        treatment = settings.time.stiff.replace("_", " ")
        limits["dissipation"] = f"fastest rate x dt = {rate * dt:.3g}; {treatment}"
    return limits
