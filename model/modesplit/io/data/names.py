"""Which of a file's variables holds a field, and which way it counts."""

import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import xarray as xr

from modesplit.errors import suggestion
from modesplit.io.data import MisfitError


class Names(NamedTuple):
    """CF standard names, and common names in lower case with the likeliest first."""

    standard: str
    common: str


def _stresses(*directions: str) -> str:
    ways = ("downward", "upward")
    return " ".join(f"surface_{way}_{along}_stress" for way in ways for along in directions)


KNOWN = {
    "depth": Names(
        "sea_floor_depth_below_geoid sea_floor_depth_below_mean_sea_level sea_floor_depth "
        "sea_floor_depth_below_sea_surface sea_floor_depth_below_reference_ellipsoid "
        "height_above_mean_sea_level height_above_reference_ellipsoid surface_altitude "
        "bedrock_altitude altitude",
        "deptho elevation bathy_meter h z bathymetry bathy topo topography altitude rose",
    ),
    "temperature": Names(
        "sea_water_conservative_temperature sea_water_potential_temperature sea_water_temperature",
        "bigthetao thetao temp theta votemper water_temp t_an t_mn t",
    ),
    "salinity": Names(
        "sea_water_absolute_salinity sea_water_salinity sea_water_practical_salinity",
        "so salt sal vosaline s_an s_mn s",
    ),
    "u": Names("sea_water_x_velocity eastward_sea_water_velocity", "uo uvel vozocrtx water_u"),
    "v": Names("sea_water_y_velocity northward_sea_water_velocity", "vo vvel vomecrty water_v"),
    "eta": Names(
        "sea_surface_height_above_geoid sea_surface_height_above_mean_sea_level "
        "sea_surface_height sea_surface_elevation",
        "zos ssh zeta etan sossheig surf_el",
    ),
    "tau_x": Names(_stresses("eastward", "x"), "taux tauuo tauu sustr utau"),
    "tau_y": Names(_stresses("northward", "y"), "tauy tauvo tauv svstr vtau"),
    "heat_flux": Names(
        "surface_downward_heat_flux_in_sea_water surface_downward_heat_flux_in_air "
        "surface_upward_heat_flux_in_air",
        "hfds shflux qnet",
    ),
    "freshwater_flux": Names(
        "water_flux_into_sea_water water_flux_out_of_sea_water", "wfo empmr emp"
    ),
}
_DIRECTIONS = {
    "down": r"depth|downward|_into_|^(bathy_meter|h|hfds|shflux|wfo|heat_flux|freshwater_flux)$",
    "up": r"elevation|altitude|height|upward|_out_of_|^(rose|emp|empmr)$",
}
# GMT's grids of the relief name their variable z, and say no more of it than in their title.
_RELIEF = re.compile("etopo|gebco|srtm", re.IGNORECASE)


def find(dataset: xr.Dataset, field: str, chosen: str | None, taken: Collection[str]) -> str | None:
    """The user's choice, or the field's own name, a standard name or a common one, in that order.

    A variable that is `taken` has the name of another field.
    """
    present = variables_of(dataset)
    if chosen is not None:
        if chosen not in present:
            raise MisfitError(
                f"has no variable '{chosen}' (data.names.{field}); {suggestion(chosen, present)}"
            )
        return chosen
    known = KNOWN.get(field, Names("", ""))
    order = [field.lower(), *known.common.split()]
    free = [name for name in present if name == field or name not in taken]
    by_name = sorted(
        (name for name in free if name.lower() in order),
        key=lambda name: (name != field, order.index(name.lower())),
    )
    # A scalar or a list called depth or z is a coordinate, unless it is all that there is.
    planes = [name for name in by_name if dataset[name].ndim > 1]
    if field in planes:
        return field
    standard = [
        name
        for name in free
        if text_of(dataset[name].attrs, "standard_name") in known.standard.split()
        and dataset[name].ndim > 1
    ]
    both = [name for name in planes if name in standard]
    if len(standard) > 1 and not both:
        raise MisfitError(
            f"could be any of {', '.join(standard)}; choose one with data.names.{field}"
        )
    return next(iter(both or standard or planes), field if field in present else None)


def variables_of(dataset: xr.Dataset) -> list[str]:
    """All but the axes."""
    return [str(name) for name in dataset.variables if name not in dataset.dims]


def stated_direction(attributes: Mapping[Any, Any]) -> str | None:
    """Up or down, if a variable's CF attributes say so."""
    if (positive := text_of(attributes, "positive").lower()) in _DIRECTIONS:
        return positive
    return _direction_in(text_of(attributes, "standard_name"))


def implied_direction(dataset: xr.Dataset, name: str) -> str | None:
    """Up or down, if a variable's name, its description or the file's title suggests it."""
    described = _direction_in(name) or _direction_in(text_of(dataset[name].attrs, "long_name"))
    is_relief = name == "z" and _RELIEF.search(text_of(dataset.attrs, "title"))
    return described or ("up" if is_relief else None)


def text_of(attributes: Mapping[Any, Any], name: str) -> str:
    """An attribute, or nothing. Fortran and C leave padding in them."""
    return str(attributes.get(name, "")).partition("\0")[0].strip()


def _direction_in(text: str) -> str | None:
    found = [way for way, words in _DIRECTIONS.items() if re.search(words, text.lower())]
    return found[0] if len(found) == 1 else None
