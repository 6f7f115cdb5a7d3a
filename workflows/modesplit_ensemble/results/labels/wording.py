"""The sweep's dimensions and points, as a sentence names them."""

from collections.abc import Collection, Mapping
from typing import Any

import xarray as xr

from modesplit_ensemble.results.labels.units import step_unit
from modesplit_ensemble.sweep.axes import JOINT, as_text
from modesplit_ensemble.sweep.expansion import STEP_KEY

_TIME_UNITS = {"d": 86400, "h": 3600, "min": 60}


def duration(seconds: float) -> str:
    """A time in the largest unit that gives it exactly in a few digits."""
    if seconds % 86400 and seconds % 3600 == 0 and seconds < 1000 * 3600:
        return f"{seconds / 3600:g} h"
    for unit, length in _TIME_UNITS.items():
        if seconds >= length and float(f"{seconds / length:.3g}") * length == seconds:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.6g} s"


def rough_duration(seconds: float) -> str:
    units = ((unit, length) for unit, length in _TIME_UNITS.items() if seconds >= 2 * length)
    unit, length = next(units, ("s", 1))
    return f"{float(f'{seconds / length:.3g}'):g} {unit}"


def joined(*words: str) -> str:
    """Those that are not empty, with spaces between them."""
    return " ".join(filter(None, words))


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:]}."


def signed_percent(share: float) -> str:
    return f"{'+' if share >= 0 else '-'}{percent(abs(share))}"


def percent(share: float) -> str:
    """Two significant figures, without an exponent."""
    return f"{float(f'{100 * share:.2g}'):g}%"


def settings_along(comparison: xr.Dataset, dimension: str) -> list[xr.DataArray]:
    """The coordinates of the settings that vary along a dimension of the sweep."""
    others = (comparison[name] for name in comparison.coords if name != dimension)
    along = [array for array in others if array.dims == (dimension,)]
    own = comparison[dimension]
    return along if JOINT in own.attrs.get("long_name", "") else [own, *along]


def describe(comparison: xr.Dataset, where: Mapping[str, Any]) -> str:
    """Such as "dt = 10 min, filter = raw"."""
    return Labels(comparison).of(where) or "the one run"


class Labels:
    """The swept settings in words, worked out once for each value along a dimension."""

    def __init__(self, comparison: xr.Dataset) -> None:
        self._comparison = comparison
        self._known: dict[str, dict[Any, dict[str, str]]] = {}

    def of(self, where: Mapping[str, Any], without: Collection[str] = ()) -> str:
        """The settings at a place in the sweep, but for those whose keys are in `without`."""
        return ", ".join(
            words
            for dimension, value in where.items()
            for key, words in self._along(dimension)[value].items()
            if key not in without
        )

    def _along(self, dimension: str) -> dict[Any, dict[str, str]]:
        if dimension not in self._known:
            arrays = settings_along(self._comparison, dimension)
            self._known[dimension] = {
                value: {
                    array.attrs.get("long_name", ""): f"{array.name} = {self._text(array, index)}"
                    for array in arrays
                }
                for index, value in enumerate(self._comparison[dimension].to_numpy().tolist())
            }
        return self._known[dimension]

    def _text(self, array: xr.DataArray, index: int) -> str:
        value, units = array.to_numpy().item(index), array.attrs.get("units", "1")
        if units == "s" and array.attrs.get("long_name") == STEP_KEY:
            name, length = step_unit(self._comparison)
            return f"{value / length:.6g} {name}"
        if units == "s":
            return duration(value)
        return as_text(value) if units == "1" else f"{as_text(value)} {units}"
