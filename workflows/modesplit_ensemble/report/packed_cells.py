"""The cells' true outlines for the page's viewer. Members and fields that are alike share them."""

import base64
import hashlib
from collections.abc import Mapping
from typing import Any

import netCDF4
import numpy as np

from modesplit.io.grids.coordinates import AT_CENTRES
from modesplit_ensemble.plots import true_cells

_STEPS = 2**16 - 1


def positions_of(file: netCDF4.Dataset) -> dict[str, np.ndarray]:
    """What `true_cells` needs to know of a member's grid."""
    if not (known := {name: file[name][:] for name in AT_CENTRES if name in file.variables}):
        return {}
    in_degrees = np.array(file["x"].units.startswith("degree"))
    return known | {"x": file["x"][:], "y": file["y"][:], true_cells.IN_DEGREES: in_degrees}


def add_outline(
    outlines: dict[str, Any], outline: true_cells.Outline, strides: Mapping[str, int]
) -> str:
    """Add the corners of the cells that are sampled, in two bytes each, and return their key."""
    rows, columns = (
        [*range(0, size, stride), size]
        for size, stride in zip(outline.land.shape, strides.values(), strict=True)
    )
    axes = []
    for corners, label in zip((outline.across, outline.up), outline.labels, strict=True):
        kept = corners[np.ix_(rows, columns)]
        low, high = float(kept.min()), float(kept.max())
        steps = np.rint((kept - low) / ((high - low) or 1) * _STEPS).astype("<u2")
        packed = base64.b64encode(steps.tobytes()).decode()
        axes.append({"label": label, "range": [low, high], "corners": packed})
    is_section = next(iter(strides))[0] == "z"
    described = {"axes": axes, "aspect": outline.aspect, "isSection": is_section}
    key = hashlib.sha256(repr(described).encode()).hexdigest()[:12]
    outlines[key] = described
    return key
