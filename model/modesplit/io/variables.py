"""The table of everything that a member file can hold."""

from typing import NamedTuple


class Variable(NamedTuple):
    """What a file says about a variable."""

    units: str
    long_name: str
    standard_name: str = ""

    def attributes(self) -> dict[str, str]:
        """Its CF attributes."""
        return {key: value for key, value in self._asdict().items() if value}


VARIABLES = {
    "time": Variable("s", "time since the start"),
    "x": Variable("m", "eastward distance of the centres", "projection_x_coordinate"),
    "x_f": Variable("m", "eastward distance of the faces", "projection_x_coordinate"),
    "y": Variable("m", "northward distance of the centres", "projection_y_coordinate"),
    "y_f": Variable("m", "northward distance of the faces", "projection_y_coordinate"),
    "z": Variable("m", "resting height of the layers' centres"),
    "z_f": Variable("m", "resting height of the interfaces"),
    # Fields
    "eta": Variable("m", "surface height", "sea_surface_height_above_geoid"),
    "temperature": Variable("degC", "temperature", "sea_water_conservative_temperature"),
    "u": Variable("m s-1", "eastward velocity", "sea_water_x_velocity"),
    "v": Variable("m s-1", "northward velocity", "sea_water_y_velocity"),
    "w": Variable("m s-1", "upward velocity", "upward_sea_water_velocity"),
    "thickness": Variable("m", "layer thickness", "cell_thickness"),
    # Series
    "volume": Variable("m3", "volume", "sea_water_volume"),
    "heat_content": Variable("J", "heat content above 0 degC"),
    "heat_fixed": Variable("J", "heat that the mass fixer has added"),
    "energy": Variable("J", "kinetic plus available potential energy"),
    # Measures
    "growth_rate": Variable("s-1", "exponential rate of the amplitude in the run's second half"),
    "grid_noise": Variable("1", "share of the variance at the two-cell scale"),
    "computational_mode": Variable("1", "relative size of the part that flips sign each step"),
    "courant": Variable("1", "largest Courant number of advection and internal waves"),
    "barotropic_courant": Variable("1", "Courant number of surface waves in their own step"),
    "volume_drift": Variable("1", "relative change of volume, net of sources"),
    "heat_drift": Variable("1", "relative change of heat content, net of sources"),
    "energy_drift": Variable("1", "relative change of energy, net of sources"),
    "dt_effective": Variable("s", "longest step taken"),
    "substeps": Variable("1", "substeps of the surface that span one step"),
}


def axis_attributes(name: str) -> dict[str, str | float]:
    """A coordinate's attributes, with those by which xgcm finds the staggering."""
    attributes: dict[str, str | float] = {**VARIABLES[name].attributes(), "axis": name[0].upper()}
    if name.endswith("_f"):
        attributes["c_grid_axis_shift"] = -0.5
    if name.startswith("z"):
        attributes["positive"] = "up"
    return attributes
