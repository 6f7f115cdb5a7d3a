"""How much of a field lies at the two-cell scale."""

import numpy as np

from modesplit.grid.mesh import Mesh, neighbour, quotient


def variances(
    mesh: Mesh, field: np.ndarray, weight: np.ndarray, horizontal: tuple[str, ...] = ("y", "x")
) -> np.ndarray:
    """The weighted sums of squares of a [k, j, i] field's two-cell part, and of its anomaly.

    The two-cell part is what a 1-2-1 smoother in y and x removes. Of a wave's variance that is
    sin⁴(kΔ/2): all of it at two cells, a quarter at four, and 2% at eight. Land has no weight.
    """
    field = np.where(weight > 0, field, 0.0)
    sums = [values.sum(axis=(1, 2), keepdims=True) for values in (weight * field, weight)]
    mean = quotient(*mesh.team.sum(np.array(sums)))
    wet, smooth = (mesh.padded(values, len(field), horizontal) for values in (weight > 0, field))
    for offset in mesh.offsets[::-1]:
        step = np.where(wet * neighbour(wet, -offset), smooth - neighbour(smooth, -offset), 0.0)
        smooth += (neighbour(step, offset) - step) / 4
    parts = field - mesh.interior(smooth, horizontal), field - mean
    return mesh.team.sum(np.array([(weight * part**2).sum() for part in parts]))
