"""How much of a field lies at the two-cell scale."""

import numpy as np


def variances(field: np.ndarray, weight: np.ndarray, periodic: tuple[bool, bool]) -> np.ndarray:
    """The weighted sums of squares of a [k, j, i] field's two-cell part, and of its anomaly.

    The two-cell part is what a 1-2-1 smoother in y and x removes. Of a wave's variance that is
    sin⁴(kΔ/2): all of it at two cells, a quarter at four, and 2% at eight. Land has no weight.
    """
    wet = weight > 0
    field = np.where(wet, field, 0.0)
    level_weight = weight.sum(axis=(1, 2), keepdims=True)
    mean = (weight * field).sum(axis=(1, 2), keepdims=True) / np.where(
        level_weight, level_weight, 1
    )
    smooth = field
    for axis, wraps in zip((1, 2), periodic, strict=True):
        joined = wet & np.roll(wet, 1, axis)
        if not wraps:
            np.moveaxis(joined, axis, 0)[0] = False
        step = np.where(joined, smooth - np.roll(smooth, 1, axis), 0.0)
        smooth = smooth + (np.roll(step, -1, axis) - step) / 4
    return np.array([(weight * (field - smooth) ** 2).sum(), (weight * (field - mean) ** 2).sum()])
