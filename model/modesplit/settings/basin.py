"""The sections that describe the basin and its grid."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from modesplit.settings.section import Section
from modesplit.settings.units import Integer, Length, Number

_BoundaryName = Literal["periodic", "wall"]
_Widths = Annotated[tuple[Annotated[Length, Field(gt=0)], ...], Field(min_length=1)]


class Grid(Section):
    """The number of cells and the places of the variables."""

    nx: Integer = Field(default=32, gt=0, description="Cells from west to east.")
    ny: Integer = Field(default=32, gt=0, description="Cells from south to north.")
    nz: Integer = Field(default=8, gt=0, description="Layers.")
    staggering: Literal["A", "C"] = Field(
        default="C", description="Arakawa grid: velocities at cell centres (A) or on faces (C)."
    )
    coordinates: Literal["cartesian", "spherical"] = Field(
        default="cartesian", description="A plane, or longitude and latitude."
    )
    file: Path | None = Field(
        default=None,
        description="An orthogonal curvilinear grid: a grid file of ROMS or CROCO, or the cells' "
        "positions. It sets nx, ny and the extents, and its edges are walls by default.",
    )
    x_widths: _Widths | None = Field(
        default=None, description="The cells' widths from west to east, which set nx and lx."
    )
    y_widths: _Widths | None = Field(
        default=None, description="The cells' widths from south to north, which set ny and ly."
    )
    vertical: Literal["zstar", "sigma"] = Field(
        default="zstar", description="Level layers cut by the bottom, or layers that follow it."
    )
    stretching: Number = Field(
        default=1.0, gt=0, description="Spacing of the levels at the bottom over that at the top."
    )
    thicknesses: tuple[Annotated[Length, Field(gt=0)], ...] | None = Field(
        default=None,
        description="The layers from the top down, in place of stretching; scaled to the depth.",
    )
    theta_s: Number | None = Field(
        default=None,
        ge=0,
        le=20,
        description="ROMS's refinement at the surface. It gives sigma layers ROMS's s-coordinate.",
    )
    theta_b: Number = Field(
        default=0.0, ge=0, le=20, description="The s-coordinate's refinement at the bottom."
    )
    critical_depth: Length = Field(
        default=0.0,
        ge=0,
        description="ROMS's Tcline or hc. In water much shallower, the layers are evenly spaced.",
    )
    vtransform: Integer = Field(
        default=2, ge=1, le=2, description="The s-coordinate's transform, as ROMS numbers them."
    )
    vstretching: Integer = Field(
        default=4, ge=1, le=5, description="Its stretching function, as ROMS numbers them."
    )
    minimum_fraction: Number = Field(
        default=0.1,
        gt=0,
        le=1,
        description="Thinnest share of a z-star layer that the bottom leaves; 1 gives full cells.",
    )

    @property
    def irregular_key(self) -> str | None:
        """The key that gives the cells one by one, if any does."""
        names = ("file", "x_widths", "y_widths")
        return next((f"grid.{name}" for name in names if getattr(self, name) is not None), None)

    @property
    def is_irregular(self) -> bool:
        """Whether the cells come from a file or from lists of widths."""
        return self.irregular_key is not None

    @model_validator(mode="after")
    def _require_one_source_of_widths(self) -> Self:
        if self.file is not None and (self.x_widths or self.y_widths):
            raise ValueError(".file: gives the cells' widths itself; remove x_widths and y_widths")
        return self

    @model_validator(mode="after")
    def _require_a_thickness_for_each_layer(self) -> Self:
        if self.thicknesses is not None and len(self.thicknesses) != self.nz:
            raise ValueError(
                f".thicknesses: has {len(self.thicknesses)} values, but nz is {self.nz}"
            )
        return self

    @model_validator(mode="after")
    def _require_one_spacing(self) -> Self:
        if self.theta_s is None:
            return self
        if self.vertical != "sigma":
            raise ValueError(".theta_s: spaces layers that follow the bottom; set vertical: sigma")
        if self.thicknesses is not None or self.stretching != 1:
            raise ValueError(".theta_s: spaces the layers, so leave out stretching and thicknesses")
        if self.vstretching == 1 and self.theta_b > 1:
            raise ValueError(".theta_b: must be at most 1 under vstretching 1")
        if self.vstretching == 3 and not (self.theta_s and self.theta_b):
            raise ValueError(".vstretching: 3 needs theta_s and theta_b above 0")
        return self


class Domain(Section):
    """The basin."""

    lx: Length = Field(default=500e3, gt=0, description="Extent from west to east, on a plane.")
    ly: Length = Field(default=500e3, gt=0, description="Extent from south to north, on a plane.")
    west: Number = Field(default=0.0, description="Western edge on a sphere, in degrees east.")
    east: Number = Field(default=60.0, description="Eastern edge on a sphere, in degrees east.")
    south: Number = Field(
        default=15.0, gt=-90, description="Southern edge on a sphere, in degrees north."
    )
    north: Number = Field(
        default=60.0, lt=90, description="Northern edge on a sphere, in degrees north."
    )
    radius: Length = Field(default=6.371e6, gt=0, description="Radius of the sphere.")
    depth: Length = Field(default=1000.0, gt=0, description="Depth at rest.")
    bathymetry: Path | None = Field(
        default=None,
        description="Data file of depths or elevations, which replace the depth and the case's.",
    )
    minimum_depth: Length = Field(
        default=0.0, ge=0, description="Shallower water in the bathymetry is deepened to this."
    )
    fill_lakes: StrictBool = Field(
        default=False, description="Make land of all but the bathymetry's largest body of water."
    )
    x_boundary: _BoundaryName = Field(default="periodic", description="Western and eastern edges.")
    y_boundary: _BoundaryName = Field(
        default="periodic", description="Southern and northern edges."
    )
    open_edges: tuple[Literal["west", "east", "south", "north"], ...] = Field(
        default=(), description="The edges of a walled direction that are open to the sea outside."
    )

    @model_validator(mode="after")
    def _require_walls_to_open(self) -> Self:
        for edge in self.open_edges:
            key = "x_boundary" if edge in ("west", "east") else "y_boundary"
            if getattr(self, key) == "periodic":
                raise ValueError(
                    f".open_edges: the {edge} edge cannot be open while domain.{key} is periodic; "
                    f"set domain.{key} to wall"
                )
        return self

    @model_validator(mode="after")
    def _require_ordered_edges(self) -> Self:
        if not self.west < self.east <= self.west + 360:
            raise ValueError(
                ".east: must lie beyond west, by at most 360 degrees; across the date line, count "
                "on past 180, as in west: 170, east: 190"
            )
        if self.south >= self.north:
            raise ValueError(".north: must lie beyond south")
        return self
