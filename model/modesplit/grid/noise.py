"""How much of a field lies at the two-cell scale."""

import numpy as np

from modesplit.grid.mesh import Mesh, quotient


def variances(
    mesh: Mesh, field: np.ndarray, weight: np.ndarray, horizontal: tuple[str, ...] = ("y", "x")
) -> np.ndarray:
    """The weighted sums of squares of a [k, j, i] field's two-cell part, and of its anomaly.

    The two-cell part is what a 1-2-1 smoother in y and x removes. Of a wave's variance that is
    sin⁴(kΔ/2): all of it at two cells, a quarter at four, and 2% at eight. Land has no weight,
    and one level of weights may stand for all.
    """
    wet, sides = weight > 0, (1, 2)
    field = np.where(wet, field, 0.0)
    sums = (weight * field).sum(axis=sides, keepdims=True), weight.sum(axis=sides, keepdims=True)
    anomaly = field - quotient(*mesh.team.sum(np.array(np.broadcast_arrays(*sums))))
    water, smooth = (mesh.padded(values, len(values), horizontal) for values in (wet, anomaly))
    for offset in mesh.offsets[::-1]:
        joined = water[:, offset:] * water[:, :-offset] > 0
        step = np.where(joined, smooth[:, offset:] - smooth[:, :-offset], 0.0)
        smooth[:, offset:-offset] += (step[:, offset:] - step[:, :-offset]) / 4
    parts = anomaly - mesh.interior(smooth, horizontal), anomaly
    return mesh.team.sum(np.array([(weight * np.square(part)).sum() for part in parts]))
