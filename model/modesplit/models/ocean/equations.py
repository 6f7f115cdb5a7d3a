"""One move of the ocean: layers, surface, and the reconciliation of the two."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from modesplit.kernels import Frozen, Tile, freeze, packs, row, tiled
from modesplit.models.ocean.dynamics.momentum import Momentum
from modesplit.models.ocean.dynamics.tracers import Tracers
from modesplit.models.ocean.free_surface.methods import METHODS, SurfaceMethod
from modesplit.models.ocean.free_surface.rigid_lid import RigidLid
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.layout import NEWEST, Stage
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
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.equations import Tendency
from modesplit.schemes.formula_reading import MOST_TERMS

_STAGES_KEPT = 64


class OceanEquations:
    """The primitive equations, in the form that every stepper uses."""

    def __init__(
        self,
        work: Workspace,
        processes: Sequence[Process],
        waves: SurfaceWaves,
        forcing: Forcing | None,
        background: list[np.ndarray],
    ) -> None:
        self._work, self._forcing = work, forcing
        self.sources = forcing.sources if forcing else None
        self.memory: list[Tendency] = []
        resting = work.stack(work.shape.tracers * work.linear, work.shape.levels)
        for target, values in zip(resting, background, strict=False):
            target[:] = values
        # The terms that are summed before the sweeps, by the equation that they enter.
        self.terms: dict[str, list[ExplicitTerm]] = {"momentum": [], "tracers": []}
        for process in processes:
            if term := process.operator(work):
                for equation in process.acts_on:
                    self.terms[equation].append(term)
        self._momentum = Momentum(work, forcing, self.terms["momentum"], list(resting))
        self._tracers = Tracers(work, forcing, self.terms["tracers"], resting)
        self._surface: SurfaceMethod = METHODS[work.settings.free_surface.method](work, waves)
        self._lid = self._surface if isinstance(self._surface, RigidLid) else None
        hydrostatic = work.shape.hydrostatic
        self._projection = None if hydrostatic else Projection(work, self.terms["momentum"])
        self._carrying = self.new_state() if work.settings.time.staggered else None
        self._stages: dict[Hashable, Frozen[Stage]] = {}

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
        set_depth_mean(self._work.inside, self._work.basin, state.frozen, state.mean_flow)
        self._work.fill_halo(state.values)

    def add_source(self, state: OceanState, span: float, rates: np.ndarray) -> None:
        assert self._forcing
        if self._projection:
            self._projection.vertical.hold(state)
        self._forcing.add_at_once(state, span, rates)
        if self._projection:
            self._projection.project(state, state.mean_flow)
        self.admit(state)

    def advance(self, move: OceanMove) -> None:
        work, result, stage = self._work, move.result, self._stage_of(move)
        if self._forcing:
            self._forcing.prepare(move)
        self._momentum.predict(move, stage)
        predicted = self._momentum.depth_mean
        if self._projection:
            self._projection.vertical.predict(move, stage)
            self._projection.project(result, predicted)
        mean_flow, transport = self._surface.advance(move, stage, predicted)
        replace_depth_mean(work.inside, work.basin, predicted, mean_flow, result.frozen)
        work.fill_halo(transport)
        step_surface(work.inside, work.basin, stage, transport, work.inflow, result.surface)
        carrying = move.centre
        if self._carrying and move.staggered:
            self._blend(move, carrying := self._carrying)
        if self._lid:  # Any state's own flux leaves the surface where it is.
            work.set_transport(carrying, move.tendency.transport)
        else:
            _assign_transport(work.everywhere, stage, transport)
        self._tracers.advance(move, stage)
        if self._forcing:
            self._forcing.count(move)
        work.fill_halo(result.values)

    def _blend(self, move: OceanMove, carrying: OceanState) -> None:
        """The flow that carries the tracers of a staggered move. Its surface is the centre's."""
        work = self._work
        np.copyto(carrying.eta, move.centre.eta)
        for index, target in enumerate([carrying.mean_flow, *carrying.velocity]):
            total = work.flat
            for weight, state in move.staggered:
                work.add(total, weight, [state.mean_flow, *state.velocity][index], target)
                total = target
            work.fill_halo(target)

    def _stage_of(self, move: OceanMove) -> Frozen[Stage]:
        """A stepper comes back to the same few moves."""
        carrying = self._carrying if move.staggered else None
        states = move.start, move.centre, move.lagged, carrying or move.centre, move.result
        key = states, move.span, move.weight, move.tendency, *move.earlier
        if (stage := self._stages.get(key)) is None:
            if len(self._stages) == _STAGES_KEPT:
                self._stages.clear()
            terms = (move.terms * MOST_TERMS)[:MOST_TERMS]
            rates = tuple(tendency.frozen for _, tendency in terms)
            weights = tuple(float(weight) for weight, _ in terms)
            entries = *(s.frozen for s in states), rates, weights, len(move.terms), float(move.span)
            stage = self._stages[key] = freeze(Stage._make(entries))
        return stage


@tiled
def _assign_transport(tile: Tile, stage: Frozen[Stage], transport: np.ndarray) -> None:
    """Choose the new tendency's flux so that the weighted fluxes are the one that moved η.

    Thickness and tracers then agree, and each tendency is still evaluated only once.
    """
    rates, weights = stage.rates, stage.weights
    for direction in range(2):
        own = row(rates[NEWEST].transport, direction, tile)
        for i in packs(0, tile.points):
            rest = row(transport, direction, tile)[i]
            for term in range(1, stage.terms):
                rest -= weights[term] * row(rates[term].transport, direction, tile)[i]
            own[i] = rest / weights[NEWEST]
