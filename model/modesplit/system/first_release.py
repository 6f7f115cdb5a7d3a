"""Facts about the first release, 7c71198, by which its members and checkpoints are recognised.

They describe the past, so a new setting or case is never added here.
"""

from functools import cache

COMMIT, VERSION = "7c71198", "0.1.0"
CODE_HASH = "39c0d686ff4fe696606f9db143a9f84464ae7eba84ec72ca65288a8f1be0c024"
# Its snapshots hold these arrays of a model's memory, in this order and without their names.
MEMORY = ("stirring", "fixed", "wanted", "supply", "supplied", "peak")

_SETTINGS = {
    "": "name case precision",
    "grid": "nx ny nz staggering coordinates vertical stretching thicknesses minimum_fraction",
    "domain": "lx ly west east south north radius depth bathymetry minimum_depth fill_lakes "
    "x_boundary y_boundary",
    "physics": "f0 beta rotation_rate gravity rho0 equation_of_state thermal_expansion "
    "reference_temperature salinity haline_contraction reference_salinity "
    "passive_tracers heat_capacity linear hydrostatic pressure_gradient "
    "horizontal_viscosity biharmonic_viscosity smagorinsky vertical_viscosity slip "
    "horizontal_diffusivity vertical_diffusivity convective_diffusivity bottom_drag "
    "linear_drag velocity_x velocity_y",
    "advection": "tracer momentum",
    "initial": "file levels",
    "perturbation": "amplitude seed fields waves",
    "forcing": "file start tau_x tau_y heat_flux freshwater_flux restoring_time sponge_width "
    "sponge_time sponge_edges",
    "data": "names units positive",
    "time": "dt end stepper chi startup filter gamma alpha beta staggered filtered mass_fixer "
    "stiff stiff_substeps coupling physics_interval courant",
    "free_surface": "method substeps substepper averaging power_law_r boxcar_width theta solver "
    "tolerance max_iterations",
    "assimilation": "background_error correlation_length observations start observation_error "
    "observation_count observation_interval seed iterations tolerance",
    "output": "interval mean_interval series_interval variables precision directory",
    "checkpoint": "interval",
}
_PARAMETERS = {
    "geostrophic_adjustment": "bump_width bump_height warm_anomaly surface_temperature "
    "bottom_temperature",
    "inertial_oscillation": "speed",
    "inertia_gravity_wave": "amplitude waves_x waves_y",
    "manufactured": "amplitude waves_x waves_y speed",
    "kelvin_wave": "amplitude waves_x",
    "rossby_wave": "amplitude waves_x",
    "internal_wave": "amplitude waves_x surface_temperature bottom_temperature",
    "munk_gyre": "wind_stress",
    "lock_exchange": "gate cold_temperature warm_temperature",
    "overflow": "gate cold_temperature warm_temperature shelf_depth slope_centre slope_width",
    "baroclinic_channel": "front_contrast front_width waves_x crest_anomaly surface_temperature "
    "bottom_temperature",
    "seamount": "height width density_contrast scale_depth",
    "short_internal_wave": "amplitude waves_x surface_temperature bottom_temperature",
    "taylor_green": "speed drift waves_x",
    "convection": "rayleigh amplitude waves_x",
    "billows": "gate cold_temperature warm_temperature",
    "qg_waves": "buoyancy_frequency shear hyperdiffusivity hyperdiffusion_order inviscid "
    "fixed_flow waves dispersion feedback",
    "qg_plane_wave": "buoyancy_frequency shear hyperdiffusivity hyperdiffusion_order inviscid "
    "fixed_flow waves dispersion feedback wave_speed flow_speed mode_x mode_y "
    "mode_z",
    "eady": "buoyancy_frequency shear hyperdiffusivity hyperdiffusion_order inviscid fixed_flow "
    "waves dispersion feedback amplitude",
    "wave_dipole": "buoyancy_frequency shear hyperdiffusivity hyperdiffusion_order inviscid "
    "fixed_flow waves dispersion feedback flow_speed wave_speed wave_depth",
    "transport": "amplitude width centre_x centre_y west east south north west_value east_value "
    "south_value north_value fixed_value_order stiff_advection",
    "oscillation": "frequency initial_value damping source source_amplitude source_period",
    "relaxation": "time_scale initial_value equilibrium",
    "coupled_oscillators": "frequency frequency_ratio spring_ratio slow_amplitude fast_amplitude "
    "reduced",
    "lorenz63": "sigma rho beta initial_x initial_y initial_z",
}


@cache
def keys_of(case: str) -> frozenset[str]:
    """The dotted keys that the release had for a run of this case."""
    sections = _SETTINGS | {"parameters": _PARAMETERS.get(case, "")}
    return frozenset(
        f"{section}.{name}".removeprefix(".")
        for section, names in sections.items()
        for name in names.split()
    )
