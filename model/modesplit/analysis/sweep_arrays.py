"""Findings as arrays on a sweep's dimensions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from modesplit.analysis.quantities import QUANTITIES

Index = tuple[int, ...]


def tabulate(
    findings: Mapping[Index, Mapping[str, Any]], sizes: Mapping[str, int], tolerance: float
) -> xr.Dataset:
    """Each quantity that some point has. What a point lacks is NaN, empty text or false."""
    waves = list(dict.fromkeys(wave for own in findings.values() for wave in own.get("wave", ())))
    variables = {}
    for name, quantity in QUANTITIES.items():
        found = {index: np.array(own[name]) for index, own in findings.items() if name in own}
        if not any(values.size for values in found.values()):
            continue
        shape = [*np.max([values.shape for values in found.values()], axis=0)]
        if by_wave := "wave" in quantity.dimensions:
            shape[0] = len(waves)
        sample = np.array([values.flat[0] for values in found.values() if values.size])
        table = np.zeros((*sizes.values(), *shape), float if quantity.units else sample.dtype)
        if quantity.units:
            table.fill(np.nan)
        for index, values in found.items():
            place: list[Any] = [*map(slice, values.shape)]
            if by_wave:
                place[0] = [*map(waves.index, findings[index]["wave"])]
            own: Any = (*index, ...)
            table[own][tuple(place)] = values
        variables[name] = xr.Variable((*sizes, *quantity.dimensions), table, quantity.attributes())
    names = {"wave": ("wave", waves, {"long_name": "kind of wave"})} if waves else {}
    return xr.Dataset(variables, names, {"tolerance": tolerance} if variables else {})
