"""The points that passes cover, and the memory of their rows."""

import numpy as np

from modesplit.adjoint.calculus.expressions import Expression, Row, formula, read
from modesplit.grid.mesh import Mesh
from modesplit.parallel import HALO
from modesplit.system.aligned_memory import LINE_POINTS, aligned_zeros


class Plane:
    """Rows of `size` points. Without a mesh, formulas read no neighbours.

    On a mesh, a row repeats across a periodic edge. Passes cover the faces on the northern wall,
    and further land stays zero. Either way the transpose of a shift is the opposite shift.
    """

    def __init__(self, size: int, mesh: Mesh | None = None) -> None:
        self.size, self._mesh, self.first, self.last, self._margin = size, mesh, 0, size, 0
        self.width = 1 if size % LINE_POINTS else LINE_POINTS
        self.addresses: dict[Row, int] = {}
        self.repeats: dict[int, np.ndarray] = {}
        self._kept: list[np.ndarray] = []
        self._temporaries: list[int] = []
        if mesh:
            self.first, self._margin = HALO * mesh.stride, 2 * mesh.stride
            self.last = self.first + (mesh.ny + (not mesh.wraps_y)) * mesh.stride
            self.repeats = {reach: _repeats(mesh, reach) for reach in range(1, HALO + 1)}

    def zeros(self, rows: int) -> np.ndarray:
        """New rows, which may be read a little past their ends."""
        points, margin = rows * self.size, self._margin
        block = aligned_zeros(1, points + 2 * margin)[0]
        return block[margin : margin + points].reshape(rows, self.size)

    def fixed(self, field: np.ndarray) -> Expression:
        """A coefficient of one level, with its halo filled."""
        if (field == field.flat[0]).all():
            return formula(field.flat[0])
        row = Row()
        self.addresses[row] = self._new_row(field)
        return read(row)

    def temporaries(self, count: int) -> list[int]:
        """The addresses of rows that all programs share."""
        self._temporaries += [self._new_row(0.0) for _ in range(count - len(self._temporaries))]
        return self._temporaries[:count]

    def reach(self, offset: int) -> int:
        """How many cells beyond a periodic edge an offset can read."""
        if not offset:
            return 0
        assert self._mesh
        rows = round(offset / self._mesh.stride)
        distances = abs(rows), abs(offset - rows * self._mesh.stride)
        assert max(distances) <= HALO
        return max(distances[0] * self._mesh.wraps_y, distances[1] * self._mesh.wraps_x)

    def _new_row(self, values: np.ndarray | float) -> int:
        self._kept.append(row := self.zeros(1))
        row[:] = values
        return row.ctypes.data


def _repeats(mesh: Mesh, reach: int) -> np.ndarray:
    """The halo's points up to some cells from the interior, each with the point that it repeats."""
    j, i = np.subtract(np.divmod(mesh.halo.targets, mesh.stride), HALO)
    beyond = np.maximum(
        np.maximum(-j, j + 1 - mesh.ny) * mesh.wraps_y,
        np.maximum(-i, i + 1 - mesh.nx) * mesh.wraps_x,
    )
    return np.column_stack(mesh.halo)[beyond <= reach].astype(np.int64)
