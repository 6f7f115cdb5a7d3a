"""One move of the ocean: layers, surface, and the reconciliation of the two."""

from collections.abc import Mapping

import numpy as np

from modesplit.ocean.flow import Flow
from modesplit.ocean.forcing import Forcing
from modesplit.ocean.free_surface.methods import METHODS, SurfaceMethod
from modesplit.ocean.limits import SurfaceWaves
from modesplit.ocean.momentum import Momentum
from modesplit.ocean.state import OceanMove, OceanState, OceanTendency, part
from modesplit.ocean.tracers import Tracers
from modesplit.ocean.updates import replace_depth_mean
from modesplit.ocean.workspace import Workspace


class OceanEquations:
    """The primitive equations, in the form that every stepper uses."""

    def __init__(
        self,
        work: Workspace,
        waves: SurfaceWaves,
        forcing: Forcing | None,
        background: list[np.ndarray],
    ) -> None:
        self._work, self._forcing = work, forcing
        self.sources = forcing.sources if forcing else None
        flow = Flow(work, work.band_field)
        self._momentum = Momentum(work, flow, forcing, background)
        self._tracers = Tracers(work, flow, forcing, background)
        self._surface: SurfaceMethod = METHODS[work.settings.free_surface.method](work, waves)
        self._predicted, self._transport = work.geometry.mesh.zeros(2), work.geometry.mesh.zeros(2)

    def new_state(self) -> OceanState:
        work = self._work
        return OceanState(work.shape, work.everywhere, not work.linear)

    def new_tendency(self, lasting: bool) -> OceanTendency:
        return OceanTendency(self._work.shape, lasting)

    def state_from(self, fields: Mapping[str, np.ndarray]) -> OceanState:
        """A state from η, u, v and the tracers, in that order, with their halos filled."""
        state = self.new_state()
        for target, values in zip([state.eta, *state.fields], fields.values(), strict=True):
            target[:] = values
        self.complete(state)
        return state

    def complete(self, state: OceanState) -> None:
        """Derive the stretch, the depth mean and the halos from the fields."""
        np.multiply(state.eta, self._work.geometry.inverse_depth, out=state.stretch)
        state.stretch += 1
        for direction in range(2):
            self._momentum.set_depth_mean(self._work.inside, state, direction, state.mean_flow)
        self._work.fill_halo(state.values)

    def add_source(self, state: OceanState, span: float, rates: np.ndarray) -> None:
        assert self._forcing
        self._forcing.add_at_once(state, span, rates)
        self.complete(state)

    def advance(self, move: OceanMove) -> None:
        work, geometry, result = self._work, self._work.geometry, move.result
        np.copyto(move.tendency.eta, move.centre.eta)
        if self._forcing:
            self._forcing.prepare(move)
        self._momentum.predict(move, self._predicted)
        self._surface.advance(move, self._predicted, self._transport)
        for direction, component in enumerate(geometry.components):
            means = part(self._predicted, direction), part(result.mean_flow, direction)
            replace_depth_mean(work.inside, component, *means, result.velocity[direction])
        work.fill_halo(self._transport)
        work.step_surface(move, self._transport, result.surface)
        self._assign_transport(move)
        self._tracers.advance(move)
        if self._forcing:
            self._forcing.count(move)
        work.fill_halo(result.values)

    def _assign_transport(self, move: OceanMove) -> None:
        """Choose the new tendency's flux so that the weighted fluxes are the one that moved η.

        Thickness and tracers then agree, and each tendency is still evaluated only once.
        """
        transport = move.tendency.transport
        np.copyto(transport, self._transport)
        for weight, earlier in move.earlier:
            self._work.add(transport, -weight, earlier.transport, transport)
        np.divide(transport, move.weight, out=transport)
        self._work.fill_halo(transport)
