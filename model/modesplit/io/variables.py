"""The table of everything that a member file can hold."""

from collections.abc import Sequence
from typing import NamedTuple


class Variable(NamedTuple):
    """What a file says about a variable."""

    units: str
    long_name: str
    standard_name: str = ""

    def attributes(self) -> dict[str, str]:
        """Its CF attributes."""
        scale = {"units_metadata": "temperature: on_scale"} if self.units == "degC" else {}
        return {key: value for key, value in self._asdict().items() if value} | scale


WAVENUMBER_AXIS = "k"
VARIABLES = {
    "time": Variable("s", "time since the start"),
    "time_mean": Variable("s", "middle of the span of a time mean"),
    "time_series": Variable("s", "time of the series since the start"),
    "x": Variable("m", "eastward distance of the centres", "projection_x_coordinate"),
    "x_f": Variable("m", "eastward distance of the faces", "projection_x_coordinate"),
    "y": Variable("m", "northward distance of the centres", "projection_y_coordinate"),
    "y_f": Variable("m", "northward distance of the faces", "projection_y_coordinate"),
    "z": Variable("m", "resting height of the layers' centres"),
    "z_f": Variable("m", "resting height of the interfaces"),
    WAVENUMBER_AXIS: Variable("m-1", "horizontal wavenumber in the middle of the shell"),
    # Fields
    "eta": Variable("m", "surface height", "sea_surface_height_above_geoid"),
    "temperature": Variable("degC", "temperature", "sea_water_conservative_temperature"),
    "u": Variable("m s-1", "eastward velocity", "sea_water_x_velocity"),
    "v": Variable("m s-1", "northward velocity", "sea_water_y_velocity"),
    "w": Variable("m s-1", "upward velocity", "upward_sea_water_velocity"),
    "thickness": Variable("m", "layer thickness", "cell_thickness"),
    "salinity": Variable("g kg-1", "salinity", "sea_water_absolute_salinity"),
    "height": Variable("m", "height of the layers' centres"),
    "stream_function": Variable(
        "m3 s-1", "barotropic stream function", "ocean_barotropic_streamfunction"
    ),
    "vertical_viscosity": Variable(
        "m2 s-1", "vertical viscosity", "ocean_vertical_momentum_diffusivity"
    ),
    "vertical_diffusivity": Variable(
        "m2 s-1", "vertical diffusivity", "ocean_vertical_tracer_diffusivity"
    ),
    "turbulent_kinetic_energy": Variable(
        "m2 s-2", "turbulent kinetic energy", "specific_turbulent_kinetic_energy_of_sea_water"
    ),
    "turbulent_dissipation": Variable(
        "m2 s-3",
        "dissipation of turbulent kinetic energy",
        "specific_turbulent_kinetic_energy_dissipation_in_sea_water",
    ),
    "q": Variable("s-1", "quasi-geostrophic potential vorticity"),
    "psi": Variable("m2 s-1", "geostrophic stream function"),
    "vorticity": Variable("s-1", "relative vorticity"),
    "wave_real": Variable("m s-1", "real part of the near-inertial waves' envelope B"),
    "wave_imaginary": Variable("m s-1", "imaginary part of the near-inertial waves' envelope B"),
    "wave_amplitude": Variable("m s-1", "amplitude of the near-inertial waves"),
    "energy_spectrum": Variable("J", "energy of the eddies in each shell of wavenumber"),
    "wave_spectrum": Variable("J", "kinetic energy of the waves in each shell of wavenumber"),
    "tracer": Variable("1", "concentration of the tracer"),
    "real_part": Variable("1", "real part of the oscillating value"),
    "imaginary_part": Variable("1", "imaginary part of the oscillating value"),
    "value": Variable("1", "relaxing value"),
    "slow_position": Variable("1", "position of the heavy mass"),
    "slow_velocity": Variable("s-1", "velocity of the heavy mass"),
    "fast_position": Variable("1", "position of the light mass, relative to the heavy one"),
    "fast_velocity": Variable("s-1", "velocity of the light mass, relative to the heavy one"),
    "lorenz_x": Variable("1", "intensity of the convection"),
    "lorenz_y": Variable("1", "temperature difference between rising and sinking fluid"),
    "lorenz_z": Variable("1", "departure of the temperature profile from a line"),
    # The harmonic analysis
    "constituent": Variable("", "tidal constituent"),
    "tide_period": Variable("s", "period of the constituent"),
    "tide_amplitude": Variable("m", "amplitude of the constituent in the surface height"),
    "tide_phase": Variable("degree", "phase lag of the constituent in the surface height"),
    "tide_rms_amplitude": Variable("m", "root of the area mean of the summed squared amplitudes"),
    # Inputs
    "depth": Variable("m", "depth at rest"),
    "tau_x": Variable("N m-2", "eastward wind stress"),
    "tau_y": Variable("N m-2", "northward wind stress"),
    "heat_flux": Variable("W m-2", "heat flux into the ocean"),
    "freshwater_flux": Variable("m s-1", "flux of fresh water into the ocean"),
    "restoring_rate": Variable("s-1", "rate of restoring"),
    "target_temperature": Variable("degC", "temperature that is restored"),
    "target_salinity": Variable("g kg-1", "salinity that is restored"),
    # Series
    "amplitude": Variable("1", "distance of the state from rest"),
    "tracer_minimum": Variable("1", "smallest concentration"),
    "tracer_maximum": Variable("1", "largest concentration"),
    "tracer_mean": Variable("1", "mean concentration"),
    "tracer_l2_norm": Variable("m", "root of the area integral of the squared concentration"),
    "volume": Variable("m3", "volume", "sea_water_volume"),
    "heat_content": Variable("J", "heat content above 0 degC"),
    "heat_fixed": Variable("J", "heat that the mass fixer has added"),
    "energy": Variable("J", "kinetic plus available potential energy"),
    "kinetic_energy": Variable("J", "kinetic energy"),
    "potential_energy": Variable("J", "available potential energy of the eddies"),
    "wave_potential_energy": Variable("J", "energy of the waves beyond that of their action"),
    "wave_action": Variable("J s", "action of the near-inertial waves"),
    "reference_potential_energy": Variable("J", "potential energy of the fluid sorted by density"),
    "enstrophy": Variable("m3 s-2", "volume integral of half the squared relative vorticity"),
    "salt_content": Variable("kg", "mass of salt"),
    "salt_fixed": Variable("kg", "salt that the mass fixer has added"),
    "volume_supplied": Variable("m3", "fresh water that the forcing has supplied"),
    "heat_supplied": Variable("J", "heat that the forcing and the open edges have supplied"),
    "salt_supplied": Variable("kg", "salt that the forcing and the open edges have supplied"),
    "wind_work": Variable("J", "work that the wind has done"),
    # Measures
    "salt_drift": Variable("1", "relative change of the mass of salt, net of sources"),
    "growth_rate": Variable("s-1", "exponential rate of the amplitude in the run's second half"),
    "grid_noise": Variable("1", "share of the variance at the two-cell scale"),
    "computational_mode": Variable("1", "relative size of the part that flips sign each step"),
    "courant": Variable("1", "largest Courant number of advection and internal waves"),
    "barotropic_courant": Variable("1", "Courant number of surface waves in their own step"),
    "volume_drift": Variable("1", "relative change of volume, net of sources"),
    "heat_drift": Variable("1", "relative change of heat content, net of sources"),
    "energy_drift": Variable("1", "relative change of energy, net of the wind's work"),
    "enstrophy_drift": Variable("1", "relative change of potential enstrophy"),
    "action_drift": Variable("1", "relative change of wave action"),
    "tracer_drift": Variable("1", "relative change of the tracer's total, inflow included"),
    "combined_courant": Variable("1", "Cx + Cy + 2(mux + muy), as far as diffusion is explicit"),
    "amplitude_ratio": Variable("1", "amplitude at the end over that at the start"),
    "dt_effective": Variable("s", "longest step taken"),
    "cost": Variable("1", "counted work, in plain moves of one cell"),
    "cost_layers": Variable("1", "part of the cost that is spent on stepping the layers"),
    "cost_sub_cycle": Variable("1", "part of the cost that is spent on the surface's substeps"),
    "cost_solves": Variable("1", "part of the cost that is spent on solves and transforms"),
    "substeps": Variable("1", "substeps of the surface that span one step"),
}

SPHERICAL_AXES = {
    "x": Variable("degrees_east", "longitude of the centres", "longitude"),
    "x_f": Variable("degrees_east", "longitude of the faces", "longitude"),
    "y": Variable("degrees_north", "latitude of the centres", "latitude"),
    "y_f": Variable("degrees_north", "latitude of the faces", "latitude"),
}


def describe_tracers(names: Sequence[str]) -> dict[str, Variable]:
    """Passive tracers, and their contents."""
    fields = {name: Variable("1", f"concentration of {name}") for name in names}
    return fields | {
        f"{name}_content": Variable("m3", f"volume integral of {name}") for name in names
    }


def axis_attributes(name: str) -> dict[str, str | float]:
    """A coordinate's attributes, with those by which xgcm finds the staggering."""
    attributes: dict[str, str | float] = {**VARIABLES[name].attributes()}
    if name != WAVENUMBER_AXIS:
        attributes["axis"] = name[0].upper()
    if name.endswith("_f"):
        attributes["c_grid_axis_shift"] = -0.5
    if name.startswith("z"):
        attributes["positive"] = "up"
    return attributes
