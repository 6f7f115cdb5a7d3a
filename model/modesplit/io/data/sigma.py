"""Levels that follow the bottom, as ROMS and CROCO write them."""

import re

import numpy as np
import xarray as xr

from modesplit.io.data import MisfitError
from modesplit.io.data.naming.names import text_of
from modesplit.io.s_coordinate import Sigma

_ROMS_LEVELS = re.compile(r"s_(rho|w)|sc_[rw]")
_PLAIN = "ocean_sigma_coordinate"
_TRANSFORMS = {"ocean_s_coordinate_g1": 1, "ocean_s_coordinate_g2": 2}


def following_the_bottom(dimension: str, reason: str) -> MisfitError:
    """The refusal of such levels."""
    return MisfitError(
        f"its levels {dimension} follow the bottom, and {reason}; interpolate it to depths first"
    )


def sigma_of(dataset: xr.Dataset, dimension: str, coordinate: xr.DataArray | None) -> Sigma | None:
    """The levels along a vertical dimension, if they follow the bottom."""
    size = dataset.sizes[dimension]
    attributes = {} if coordinate is None else coordinate.attrs
    standard = text_of(attributes, "standard_name")
    names = {dimension.lower(), "" if coordinate is None else str(coordinate.name).lower()}
    curve = _along(dataset, ("Cs_r", "Cs_rho", "Cs_w"), dimension)
    is_roms = curve is not None or any(_ROMS_LEVELS.fullmatch(name) for name in names)
    is_plain = standard == _PLAIN or ("sigma" in names and not standard)
    if not (is_roms or is_plain or standard.startswith("ocean_")):
        return None
    values = np.zeros(0) if coordinate is None else coordinate.to_numpy().astype(float)
    if values.shape == (size,) and np.abs(values).max() <= 1 and (values % 1).any():
        rises_from_bottom = text_of(attributes, "positive").lower() == "up" and values.min() >= 0
        fractions = values - 1 if rises_from_bottom else -np.abs(values)
    elif not is_roms:
        raise following_the_bottom(dimension, "its coordinate holds no fractions of the depth")
    elif (given := _along(dataset, ("sc_r", "sc_w"), dimension)) is not None:
        fractions = given
    elif values.size and not np.array_equal(values - values[0], np.arange(size)):
        return None  # Heights, under the name of the levels that they replaced.
    else:  # ROMS counts its levels from the bottom.
        on_interfaces = dimension.endswith("_w")
        fractions = np.linspace(-1, 0, size) if on_interfaces else np.arange(0.5 - size, 0) / size
    if curve is None and is_plain:
        curve = fractions
    elif curve is None and (_number(dataset, "theta_s") or standard.startswith("ocean_")):
        raise following_the_bottom(dimension, "the file lacks Cs_r, which says where they lie")
    transform = _TRANSFORMS.get(standard) or _number(dataset, "Vtransform")
    return Sigma(fractions, curve, transform, _number(dataset, "hc"))


def _along(dataset: xr.Dataset, names: tuple[str, ...], dimension: str) -> np.ndarray | None:
    """A value for each level, from a variable or a global attribute."""
    for name in names:
        if name in dataset.variables and dataset.variables[name].dims == (dimension,):
            values = dataset.variables[name].to_numpy()
        elif _ROMS_LEVELS.fullmatch(dimension):
            values = np.asarray(dataset.attrs.get(name, ()))
        else:
            continue
        if values.shape == (dataset.sizes[dimension],) and (np.abs(values) <= 1).all():
            return values.astype(float)
    return None


def _number(dataset: xr.Dataset, name: str) -> float | None:
    given = dataset.variables[name] if name in dataset.variables else dataset.attrs.get(name, ())
    is_text = isinstance(given, str) and given.strip().isdecimal()  # As CROCO's Vtransform is.
    values = np.asarray(given, float if is_text else None).ravel()
    is_number = values.size and values.dtype.kind in "fiu" and np.isfinite(values[0])
    return float(values[0]) if is_number else None
