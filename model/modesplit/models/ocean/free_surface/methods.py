"""The ways to carry the surface and the depth-mean flow across a move."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from modesplit.kernels import Frozen
from modesplit.models.ocean.boundaries.surface import OpenSurface
from modesplit.models.ocean.free_surface.couplings.each_stage import EachStage
from modesplit.models.ocean.free_surface.couplings.once_adams_moulton import OnceAfterPredictor
from modesplit.models.ocean.free_surface.couplings.once_leapfrog import OnceUnderLeapfrog
from modesplit.models.ocean.free_surface.couplings.once_runge_kutta import OnceBeforeStages
from modesplit.models.ocean.free_surface.couplings.rules import sub_cycles_once
from modesplit.models.ocean.free_surface.rigid_lid import RigidLid
from modesplit.models.ocean.free_surface.semi_implicit import SemiImplicit
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.free_surface.unsplit_edges import UnsplitEdges
from modesplit.models.ocean.layout import Stage
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.workspace import Workspace


class SurfaceMethod(Protocol):
    """Turns the depth mean that the layers predict into the final one."""

    def advance(
        self, move: OceanMove, stage: Frozen[Stage], predicted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The new mean flow, and the mean volume flux across the span."""


class Explicit:
    """The unsplit free surface: η⁺ = η − span Σ weight × ∇·((H + η) ū), by the stepper itself."""

    def __init__(self, work: Workspace, _waves: SurfaceWaves, edges: OpenSurface | None) -> None:
        self._work, self._own, self._transport = work, work.zeros(2), work.zeros(2)
        self._edges = UnsplitEdges(work, edges) if edges else None
        self._eta, self._flow = work.zeros(1 if edges else 0), work.zeros(2 if edges else 0)

    def advance(
        self, move: OceanMove, stage: Frozen[Stage], predicted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        transport = self._transport
        self._work.set_transport(move.centre, self._own)
        np.multiply(self._own, move.weight, out=transport)
        for weight, tendency in move.earlier:
            self._work.add(transport, weight, tendency.transport, transport)
        if self._edges is None:
            return predicted, transport
        self._eta.fill(0.0)
        for weight, tendency in move.terms:
            self._work.add(self._eta, weight, tendency.eta, self._eta)
        np.copyto(self._flow, predicted)
        self._edges.begin(move, predicted)
        # An early stage's rate holds at the mean time of its tendencies, and not in its middle.
        elapsed = sum(weight * (each.time - move.start.time) for weight, each in move.terms)
        share = 0.5 if move.closes else min(max(elapsed / move.span, 0.0), 1.0)
        self._edges.step(move, share, self._eta, self._flow)
        return self._flow, transport


def _coupling(work: Workspace, waves: SurfaceWaves, edges: OpenSurface | None) -> SurfaceMethod:
    """The split-explicit surface, coupled to the layers as the stepper and `sub_cycle` ask."""
    if not sub_cycles_once(work.settings):
        return EachStage(work, waves, edges)
    return _ONCE.get(work.settings.time.stepper, OnceBeforeStages)(work, waves, edges)


_Build = Callable[[Workspace, SurfaceWaves, OpenSurface | None], SurfaceMethod]
_ONCE: dict[str, _Build] = {"lf_am3": OnceAfterPredictor, "leapfrog": OnceUnderLeapfrog}
METHODS: dict[str, _Build] = {
    "split_explicit": _coupling,
    "explicit": Explicit,
    "semi_implicit": SemiImplicit,
    "rigid_lid": RigidLid,
}
