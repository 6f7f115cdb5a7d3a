"""One move of the ocean: layers, surface, and the reconciliation of the two."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext

import numpy as np

from modesplit.models.ocean.boundaries.outside import Outside
from modesplit.models.ocean.boundaries.relaxation_zone import RelaxationZone
from modesplit.models.ocean.boundaries.shear import EdgeShear
from modesplit.models.ocean.boundaries.surface import OpenSurface
from modesplit.models.ocean.boundaries.tracer_crossing import TracerCrossing
from modesplit.models.ocean.dynamics.momentum import Momentum
from modesplit.models.ocean.dynamics.tracers import Tracers
from modesplit.models.ocean.dynamics.turbulence_closure import closure_of
from modesplit.models.ocean.free_surface.couplings.once_leapfrog import OnceUnderLeapfrog
from modesplit.models.ocean.free_surface.couplings.once_runge_kutta import OnceBeforeStages
from modesplit.models.ocean.free_surface.methods import METHODS, SurfaceMethod
from modesplit.models.ocean.free_surface.rigid_lid import RigidLid
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.nonhydrostatic.projection import Projection
from modesplit.models.ocean.operators.updates import (
    replace_depth_mean,
    set_depth_mean,
    step_surface,
)
from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.physics.forcing import Forcing
from modesplit.models.ocean.processes.base import Process
from modesplit.models.ocean.state import OceanMove, OceanState, OceanTendency
from modesplit.models.ocean.tracer_stepping.long_step import LongStep
from modesplit.models.ocean.tracer_stepping.selection import treatment_of
from modesplit.models.ocean.tracer_stepping.tracer_moves import TracerMoves
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.equations import Tendency


class OceanEquations:
    """The primitive equations, in the form that every stepper uses."""

    def __init__(
        self,
        work: Workspace,
        processes: Sequence[Process],
        waves: SurfaceWaves,
        forcing: Forcing | None,
        background: list[np.ndarray],
        outside: Outside | None = None,
        zone: RelaxationZone | None = None,
    ) -> None:
        self._work, self._forcing, self._zone = work, forcing, zone
        self.sources = forcing.sources if forcing else None
        self.memory: list[Tendency] = []
        resting = work.stack(work.shape.tracers * work.linear, work.shape.levels)
        for target, values in zip(resting, background, strict=False):
            target[:] = values
        # The terms that are summed before the sweeps, by the equation that they enter.
        self.terms: dict[str, list[ExplicitTerm]] = {"momentum": [], "tracers": []}
        for process in processes:
            if term := process.operator(work):
                term.treatment = process.treatment_in(work.settings)
                for equation in process.acts_on:
                    self.terms[equation].append(term)
        self.closure = closure_of(work)
        self.memory += [self.closure.memory] if self.closure else []
        self._momentum = Momentum(work, forcing, self.terms["momentum"], list(resting))
        self._shear = EdgeShear(work, outside, list(resting)) if outside else None
        crossing = TracerCrossing(work, outside, zone) if outside else None
        tracers = Tracers(work, forcing, self.terms["tracers"], resting, crossing)
        self._tracers = treatment_of(work.settings)(TracerMoves(work, forcing, tracers))
        self.long_step = self._tracers if isinstance(self._tracers, LongStep) else None
        self.memory += self._tracers.memory
        self.reads_level_before = self._tracers.reads_level_before
        self._edges = OpenSurface(work, outside) if outside else None
        method = METHODS[work.settings.free_surface.method]
        self._surface: SurfaceMethod = method(work, waves, self._edges)
        self.memory += getattr(self._surface, "memory", [])
        self.filter_watch = self._surface if isinstance(self._surface, OnceUnderLeapfrog) else None
        self._lid = self._surface if isinstance(self._surface, RigidLid) else None
        hydrostatic = work.shape.hydrostatic
        self._projection = None if hydrostatic else Projection(work, self.terms["momentum"])

    def new_state(self) -> OceanState:
        return self._work.new_state()

    def new_tendency(self, lasting: bool) -> OceanTendency:
        return OceanTendency(self._work.shape, lasting)

    def state_from(self, fields: Mapping[str, np.ndarray]) -> OceanState:
        """A state from η, u, v and the tracers, in that order, with their halos filled."""
        state = self.new_state()
        for target, values in zip([state.eta, *state.fields], fields.values(), strict=True):
            target[:] = values
        self.admit(state)
        return state

    def admit(self, state: OceanState) -> None:
        """Complete a state whose fields were set from outside, and fit its flow under a lid."""
        self.complete(state)
        if self._lid:
            self._lid.confine(state)

    def complete(self, state: OceanState) -> None:
        """Derive the stretch, the depth mean and the halos from the fields."""
        if self._lid:
            state.eta.fill(0.0)
        np.multiply(state.eta, self._work.geometry.inverse_depth, out=state.stretch)
        state.stretch += 1
        if self._edges:
            self._edges.fill_surface(state)
        set_depth_mean(self._work.with_edges, self._work.basin, state.frozen, state.mean_flow)
        self._work.fill_state(state)

    def add_source(self, state: OceanState, span: float, rates: np.ndarray) -> None:
        assert self._forcing
        if self._projection:
            self._projection.vertical.hold(state)
        with (
            self._edges.keeping_count(state) if self._edges else nullcontext(),
            self._shear.keeping_flow(state) if self._shear else nullcontext(),
        ):
            self._forcing.add_at_once(state, span, rates)
        if self._projection:
            self._projection.project(state, state.mean_flow)
        self.admit(state)

    def advance(self, move: OceanMove) -> None:
        work, result, stage = self._work, move.result, self._work.stages.of(move)
        if self._forcing:
            self._forcing.prepare(move)
        if self.closure:
            self.closure.prepare(move)
        own = move
        if isinstance(self._surface, OnceBeforeStages):
            own = self._surface.momentum_move(move)
        if self._zone:
            self._zone.aim_flow(own.centre.time, own.lagged)
        self._momentum.predict(own, stage if own is move else work.stages.of(own))
        predicted = self._momentum.depth_mean
        if self._projection:
            self._projection.vertical.predict(move, stage)
            self._projection.project(result, predicted)
        mean_flow, transport = self._surface.advance(move, stage, predicted)
        replace_depth_mean(work.inside, work.basin, predicted, mean_flow, result.frozen)
        work.fill_halo(transport)
        step_surface(work.inside, work.basin, stage, transport, work.inflow, result.surface)
        if self._edges:
            self._edges.fill_ghosts(move, mean_flow, transport)
        if self._shear:
            self._shear.advance(move, stage)
        self._tracers.advance(move, transport)
        if self._edges:
            self._edges.count(move, transport)
        work.fill_state(result)
