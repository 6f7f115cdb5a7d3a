"""Transport, linearised: the same equations with zero on the fixed sides, and their transpose."""

import numpy as np

from modesplit.adjoint.plain import LinearRate, PlainLinearised
from modesplit.grid.mesh import Mesh
from modesplit.kernels import make_tiling
from modesplit.models.transport import stencil
from modesplit.models.transport.equations import TransportEquations
from modesplit.models.transport.stencil import Ghosts, Stencil
from modesplit.models.transport.whole_operator import WholeOperator
from modesplit.settings import Settings
from modesplit.stepping.stiff import StiffTerm

_SIDES = ("west", "east", "south", "north")


class TransportLinearised(PlainLinearised):
    """A sensitivity counts only on the grid's own points."""

    def __init__(self, settings: Settings) -> None:
        unfed = settings.changed(parameters={f"{side}_value": 0.0 for side in _SIDES})
        self._mesh = mesh = Mesh(unfed)
        self._equations = equations = TransportEquations(unfed, mesh, threads=1)
        self._transposer = _Transposer(mesh, equations.ghosts)
        # Diffusion is symmetric.
        reverse = stiff = equations.stiff
        if isinstance(stiff, WholeOperator):
            reverse = _TransposedOperator(stiff, self._transposer)
        super().__init__(settings.time, mesh.size, stiff, reverse)
        whole, self._centred = equations.operator
        self._lagged = Stencil._make([*np.subtract(whole, self._centred)[:4].tolist(), mesh.stride])

    def rate(self, centre: np.ndarray, transposed: bool) -> LinearRate:
        return self._send_back if transposed else self._set_rate

    def places(self, name: str) -> np.ndarray:
        return self._mesh.own_points()

    def complete(self, change: np.ndarray) -> None:
        stencil.fill_ghosts(self._mesh, self._equations.ghosts, change)

    def _set_rate(self, centre: np.ndarray, lagged: np.ndarray, rate: np.ndarray) -> None:
        equations, levels = self._equations, stencil.time_levels(centre, lagged)
        stencil.set_rate(equations.cells, equations.operator, levels, rate)

    def _send_back(self, centre: np.ndarray, lagged: np.ndarray, rate: np.ndarray) -> None:
        if centre is lagged:
            self._transposer.add(self._equations.operator.whole, 1.0, rate, centre)
        else:
            self._transposer.add(self._centred, 1.0, rate, centre)
            self._transposer.add(self._lagged, 1.0, rate, lagged)


class _Transposer:
    """The transpose of filling the ghost cells and then applying a stencil."""

    def __init__(self, mesh: Mesh, ghosts: Ghosts) -> None:
        self._outside = ghosts._replace(factors=np.zeros_like(ghosts.factors))
        self._mesh, self._ring = mesh, Ghosts._make(each[ghosts.factors != 0] for each in ghosts)
        self._with_ring = make_tiling(mesh.first - mesh.stride, mesh.last + mesh.stride)

    def add(self, own: Stencil, factor: float, values: np.ndarray, result: np.ndarray) -> None:
        """result += factor × the transpose of the values."""
        if not any(own[:4]):
            return
        for field in (values, result):
            stencil.fill_ghosts(self._mesh, self._outside, field)
        mirrored = Stencil(own.east, own.west, own.north, own.south, own.stride)
        stencil.add_stencil(self._with_ring, mirrored, float(factor), values, result)
        ring = self._ring
        np.add.at(result[0], ring.sources, ring.factors * result[0].take(ring.targets))


class _TransposedOperator(StiffTerm):
    def __init__(self, operator: WholeOperator, transposer: _Transposer) -> None:
        self._operator, self._transposer = operator, transposer

    def add_rate(self, factor: float, values: np.ndarray, result: np.ndarray) -> None:
        self._transposer.add(self._operator.stencil, factor, values, result)

    def solve(self, factor: float, values: np.ndarray) -> None:
        points, factors = self._operator.points, self._operator.factorised(factor)
        values[0, points] = factors.solve(values[0, points], trans="T")
