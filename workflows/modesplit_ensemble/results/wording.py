"""The sweep's dimensions and points, as a sentence names them."""

from collections.abc import Iterable, Mapping
from typing import Any

import xarray as xr

from modesplit_ensemble.axes import JOINT, as_text

_TIME_UNITS = {"d": 86400, "h": 3600, "min": 60}


def duration(seconds: float) -> str:
    """A time in the largest unit that gives it exactly in a few digits."""
    for unit, length in _TIME_UNITS.items():
        if seconds >= length and float(f"{seconds / length:.3g}") * length == seconds:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.6g} s"


def rough_duration(seconds: float) -> str:
    units = ((unit, length) for unit, length in _TIME_UNITS.items() if seconds >= 2 * length)
    unit, length = next(units, ("s", 1))
    return f"{float(f'{seconds / length:.3g}'):g} {unit}"


def listing(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def settings_along(comparison: xr.Dataset, dimension: str) -> list[xr.DataArray]:
    """The coordinates of the settings that vary along a dimension of the sweep."""
    others = (comparison[name] for name in comparison.coords if name != dimension)
    along = [array for array in others if array.dims == (dimension,)]
    own = comparison[dimension]
    return along if JOINT in own.attrs.get("long_name", "") else [own, *along]


def describe(comparison: xr.Dataset, where: Mapping[str, Any]) -> str:
    """Such as "dt = 10 min, filter = raw"."""
    words = [
        f"{array.name} = {_with_units(array.sel({dimension: value}).item(), array)}"
        for dimension, value in where.items()
        for array in settings_along(comparison, dimension)
    ]
    return ", ".join(words) or "the one run"


def _with_units(value: Any, array: xr.DataArray) -> str:
    units = array.attrs.get("units", "1")
    if units == "s":
        return duration(value)
    return as_text(value) if units == "1" else f"{as_text(value)} {units}"
