"""Applying a user's measure to one member file, so that no mistake in it does harm elsewhere."""

import math
import re
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from modesplit.errors import InputError, shown
from modesplit.io.history import open_member
from modesplit.plugins.measures import Measure
from modesplit.plugins.user_errors import blaming

_REAL_KINDS = "biuf"


class Value(NamedTuple):
    """What a measure gave for one run, as plain arrays. `coordinates` index its dimensions."""

    data: xr.Variable
    coordinates: dict[str, xr.Variable]
    units: str | None


# Text says why there is no value.
Measured = Value | str


class _InheritedUnits(str):
    """The units of a variable in the file.

    xarray carries them through arithmetic unchanged, so that u**2 would claim to be in m s-1.
    """


def apply_measure(measure: Measure, path: Path, most_values: float = math.inf) -> Measured:
    """The file is opened afresh, so whatever the function does to its dataset stays with it."""
    with open_member(path) as history:
        for variable in history.data_vars.values():
            if "units" in variable.attrs:
                variable.attrs["units"] = _InheritedUnits(variable.attrs["units"])
        try:
            with blaming(measure.file, measure.name, measure.line), np.errstate(all="ignore"):
                return _value(_as_array(measure(history)), measure, most_values)
        except InputError as error:
            return str(error)


def _as_array(result: Any) -> xr.DataArray:
    if isinstance(result, xr.DataArray | xr.Variable):
        return xr.DataArray(result)
    if isinstance(result, Real):
        return xr.DataArray(float(result))
    if isinstance(result, np.ndarray | np.generic) and result.ndim == 0:
        return xr.DataArray(np.nan if np.ma.is_masked(result) else result)
    if isinstance(result, np.ndarray):
        raise InputError("it returned an array whose dimensions have no names; return a DataArray")
    found = "a Dataset" if isinstance(result, xr.Dataset) else shown(result)
    raise InputError(f"it returned {found}, where a real number or a DataArray was expected")


def _value(array: xr.DataArray, measure: Measure, most_values: float) -> Value:
    if array.dtype.kind not in _REAL_KINDS:
        raise InputError(f"it returned values of the type {array.dtype}, not real numbers")
    if array.size > most_values:
        raise InputError(
            f"it returned {array.size} values, and the comparison has room for {most_values} from "
            "each member; average over a dimension, or select from it"
        )
    names = [str(name) for name in array.dims]
    if len(set(names)) < len(names) or not all(re.fullmatch(r"[A-Za-z]\w*", n) for n in names):
        raise InputError(
            f"it returned the dimensions {shown(names)}; each needs a name of its own, made of "
            "letters, digits and '_'"
        )
    values = np.array(array, dtype=float)
    if not values.size:
        raise InputError("it returned an empty array")
    if np.isinf(values).any() or np.isnan(values).all():
        raise InputError(f"it returned {'infinity' if np.isinf(values).any() else 'NaN'}")
    own = array.attrs.get("units")
    units = measure.units or (None if isinstance(own, _InheritedUnits | None) else str(own))
    coordinates = {name: _coordinate(array[name]) for name in names if name in array.coords}
    return Value(xr.Variable(names, values), coordinates, units)


def _coordinate(given: xr.DataArray) -> xr.Variable:
    """Labels that are not numbers, such as the bins of `groupby_bins`, become text."""
    labels = given.to_numpy()
    is_numeric = labels.dtype.kind in "iuf"
    kept = {key: str(given.attrs[key]) for key in ("long_name", "units") if key in given.attrs}
    return xr.Variable(given.dims, np.array(labels if is_numeric else [*map(str, labels)]), kept)
