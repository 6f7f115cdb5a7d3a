"""The horizontal axes of a run, as the covariance and the observations see them."""

import math
from typing import NamedTuple

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.interface.problem import Problem
from modesplit.settings import Boundary


class Line(NamedTuple):
    """In the axis's own unit, of which one is so many `metres`."""

    edge: float
    spacing: float
    cells: int
    boundary: Boundary
    metres: float

    @property
    def length(self) -> float:
        return self.cells * self.spacing

    def holds(self, positions: np.ndarray) -> np.ndarray:
        """Whether they lie between the edges, give or take rounding."""
        return np.abs(positions - self.edge - self.length / 2) <= self.length * (0.5 + 1e-9)

    def cell_of(self, positions: np.ndarray) -> np.ndarray:
        """The nearest cell."""
        cells = np.floor((np.nan_to_num(positions) - self.edge) / self.spacing)
        return np.clip(cells, 0, self.cells - 1).astype(int)


def lines_of(problem: Problem) -> dict[str, Line]:
    """y and x, or nothing if there is no grid. A sphere is measured at its middle latitude."""
    if "x" not in problem.axes:
        return {}
    mesh, metres = Mesh(problem.settings), (1.0, 1.0)
    if mesh.spherical:
        degree = math.radians(problem.settings.domain.radius)
        metres = degree, degree * math.cos(math.radians(mesh.axes["y"].mean()))
    return {
        "y": Line(mesh.axes["y_f"][0], mesh.dy, mesh.ny, mesh.boundary_y, metres[0]),
        "x": Line(mesh.axes["x_f"][0], mesh.dx, mesh.nx, mesh.boundary_x, metres[1]),
    }


def on_sphere(problem: Problem) -> bool:
    """Whether positions are in degrees."""
    return "x" in problem.axes and problem.settings.grid.coordinates == "spherical"
