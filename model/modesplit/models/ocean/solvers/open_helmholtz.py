"""The semi-implicit surface's equation in a basin with open edges."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import sparse

from modesplit.grid.geometry import Component, Geometry
from modesplit.kernels import Frozen
from modesplit.models.ocean.boundaries.edge_flow import EdgeTable, edge_rates, without_ghosts
from modesplit.models.ocean.solvers.helmholtz import FACTORISATIONS_KEPT, Solver, sparse_solver
from modesplit.settings import Settings


class OpenHelmholtz:
    """Solves δη + θ²s² div(H × the acceleration that δη causes) = right-hand side.

    Inside, that acceleration is −g ∇δη. At an open edge it is the response of `edge_rates`, which
    depends on the span s. On the A grid the matrix is then not symmetric.
    """

    def __init__(self, settings: Settings, geometry: Geometry, edges: Frozen[EdgeTable]) -> None:
        self._settings, self._geometry, self._edges = settings, geometry, edges
        self._solver: Callable[[float], Solver] = lru_cache(FACTORISATIONS_KEPT)(self._build)

    def __call__(self, reach: float, right: np.ndarray) -> np.ndarray:
        """δη as [j, i], where `reach` is θs."""
        return self._solver(reach)(reach**2, right)

    def _build(self, reach: float) -> Solver:
        geometry, mesh = self._geometry, self._geometry.mesh
        origins = np.ravel_multi_index(mesh.indices(), mesh.block.cells, mode="clip")
        spread = sparse.csr_array((np.ones(mesh.size), (np.arange(mesh.size), origins)))
        operator = sum(
            self._convergence(direction, without_ghosts(mesh, column, direction), reach)
            for direction, column in enumerate(geometry.column_components)
        )
        matrix = sparse.csr_array(operator)[mesh.own_points().ravel()] @ spread
        steps_vary = self._settings.time.courant is not None
        symmetric = bool(self._edges.on_faces)
        return sparse_solver(self._settings.free_surface, geometry, matrix, steps_vary, symmetric)

    def _convergence(self, direction: int, column: Component, reach: float) -> sparse.csr_array:
        """−div(H × acceleration) along one direction, over all the points of a level."""
        edges, size = self._edges, self._geometry.mesh.size

        def weighted(weights: np.ndarray, offset: int = 0) -> sparse.csr_array:
            return sparse.diags_array(weights[0]) @ sparse.eye_array(size, k=offset, format="csr")

        along, to_face, gravity = column.along, column.to_face, self._settings.physics.gravity
        gradient = weighted(column.lower) - weighted(column.lower, -along)
        gradient += weighted(column.upper, along) - weighted(column.upper)
        n = np.flatnonzero(edges.direction == direction)
        at_rest, of_eta, of_slope = (
            edge_rates(edges, n, 0.0, reach, eta, 0.0, 0.0, 0.0, slope)  # type: ignore[arg-type]
            for eta, slope in ((0.0, 0.0), (1.0, 0.0), (0.0, 1.0))
        )
        acceleration = inside = -gravity * gradient
        for which, points in enumerate((edges.cell[n], edges.point[n])):
            to_eta, to_slope = (
                sparse.csr_array((response, (points, edges.cell[n])), (size, size))
                for response in (
                    edges.sign[n] * (of_eta[which] - at_rest[which]),
                    np.broadcast_to(of_slope[which] - at_rest[which], n.shape),
                )
            )
            acceleration = acceleration + to_eta + to_slope @ inside
        flux = (weighted(column.face_area) + weighted(column.face_area, -to_face)) / 2
        inverse_area = 1 / self._geometry.area
        return (weighted(inverse_area) - weighted(inverse_area, along)) @ flux @ acceleration
