"""One sub-cycle a step under leapfrog, from level n to n + 1 (NEMO's `ln_bt_fw`, in dynspg_ts).

The layers still leap from n − 1, so they need the volume flux across the whole leap:

    span × flux = Δt × the sub-cycle's flux + (span − Δt) × the flux from n − 1 to n

The time filter moves the surface of a level, so the remembered fluxes are filtered with it. The
leap then ends on the sub-cycle's surface, and thickness and tracers agree with that surface.

The slow forcing is that of level n, which is half a step late. With `slow_forcing: centered`, the
same formula is solved the other way round for the forcing of the new step. A depth-mean flow that
only the slow terms drive then steps exactly as the filtered leapfrog does.

Each sub-cycle goes on from where the last one ended. If it went on from a level that the
Robert-Asselin-Williams filter has moved, every barotropic oscillation would grow by
γ(1 − α)(ωΔt)² a step.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from modesplit.kernels import Frozen
from modesplit.models.ocean.boundaries.surface import OpenSurface
from modesplit.models.ocean.free_surface.split_explicit import SplitExplicit
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.layout import Stage
from modesplit.models.ocean.state import VOLUME, OceanMove, OceanState
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.equations import FilterEffect, Tendency
from modesplit.schemes.filters import FILTERS

# The rows of a step's mean rates. The slow forcing is kept only if it is centered.
_FLUX, _FORCING = slice(0, 2), slice(2, 4)
# The rows of a record of the newest level: its surface, its mean flow, the fresh water that it has
# taken in, and the rates of the step that led to it.
_ETA, _FLOW, _WATER, _RATES = slice(0, 1), slice(1, 3), slice(3, 4), slice(4, None)


class OnceUnderLeapfrog:
    """Remembers the mean rates of each step between the levels, newest first.

    If the filter moves the newest level, that level is also recorded before and after the filter.
    Only the difference of the two records is used, so a later perturbation of the level counts.
    The stages that start the leapfrog begin at level n, and each has a sub-cycle of its own.
    """

    def __init__(self, work: Workspace, waves: SurfaceWaves, edges: OpenSurface | None) -> None:
        self._work, self._cycle, time = work, SplitExplicit(work, waves, edges), work.settings.time
        self._centered = work.settings.free_surface.slow_forcing == "centered"
        rows = (_FORCING if self._centered else _FLUX).stop
        chosen = FILTERS[time.filter].build(time)
        past_levels = chosen.past_levels if chosen else 1
        moves_newest = chosen and chosen([1.0] * (past_levels + 1), (0.0, 0.0)).shares[0]
        # The oldest rates are needed only until the filter has run.
        self._rates = [work.zeros(rows) for _ in range(past_levels + 1)]
        self._records = [work.zeros(_RATES.start + rows) for _ in range(2 if moves_newest else 0)]
        self.memory = [Tendency(values) for values in (*self._rates[:-1], *self._records)]
        self._spare, self._undoing = work.zeros(rows), work.zeros(_RATES.start + rows)

    def advance(
        self, move: OceanMove, stage: Frozen[Stage], predicted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        work, cycle, rates = self._work, self._cycle, self._rates
        cycle.prepare(stage, predicted)
        if move.closes:
            for age in range(len(rates) - 1, 0, -1):
                np.copyto(rates[age], rates[age - 1])
        if move.starting:
            mean_flow, transport = cycle.run(move.start.time, move.span, move.dt)
            work.add(work.flat, 1.0, transport, rates[0][_FLUX])
            if self._centered:
                work.add(work.flat, 1.0, cycle.givens.forcing, rates[0][_FORCING])
        else:
            mean_flow, transport = self._run_from_now(move), self._spare[_FLUX]
            share = move.dt / move.span
            work.add(work.flat, share, rates[0][_FLUX], transport)
            work.add(transport, 1 - share, rates[1][_FLUX], transport)
        for record in self._records:
            record.fill(0.0)
        return mean_flow, transport

    @contextmanager
    def filtering(self, newest: OceanState, effect: FilterEffect) -> Iterator[None]:
        """Change the remembered rates as the filter changes the levels."""
        work, difference, (steps, weights, shares) = self._work, self._spare, effect
        if self._records:
            self._record(newest, self._records[0])
        yield
        difference.fill(0.0)
        for weight, rates in zip(weights, self._rates, strict=True):
            work.add(difference, weight, rates, difference)
        for age, rates in enumerate(self._rates[:-1]):
            work.add(rates, (shares[age] - shares[age + 1]) / steps[age], difference, rates)
        if self._records:
            unfiltered, filtered = self._records
            self._record(newest, filtered)
            for record, share in ((unfiltered, -shares[0]), (filtered, 0.0)):
                work.add(self._rates[0], share / steps[0], difference, record[_RATES])

    def _run_from_now(self, move: OceanMove) -> np.ndarray:
        """The mean flow at n + 1. This sets the rates that lead there from the filtered level n."""
        assert move.now
        assert move.before
        work, givens, undoing = self._work, self._cycle.givens, self._undoing
        (new, last, *_), reach = self._rates, move.span / move.dt
        self._cycle.start_from(move.now)
        if self._records:
            np.subtract(self._records[0], self._records[1], out=undoing)
            undoing[_RATES] *= (move.now.time - move.before.time) / move.dt
            np.add(givens.eta, undoing[_ETA], out=givens.eta)
            np.add(givens.flow, undoing[_FLOW], out=givens.flow)
        if work.shape.forced:  # It takes in that part of the leap's fresh water which it lacks.
            inflow = givens.inflow
            np.subtract(move.start.supplied[VOLUME], move.now.supplied[VOLUME], out=inflow[0])
            inflow += move.span * work.inflow - undoing[_WATER]
            inflow /= move.dt
        if self._centered:
            work.add(work.flat, reach, givens.forcing, new[_FORCING])
            work.add(new[_FORCING], 1 - reach, last[_FORCING], new[_FORCING])
            work.add(new[_FORCING], -1.0, undoing[_RATES][_FORCING], givens.forcing)
        mean_flow, flux = self._cycle.run(move.now.time, move.dt, move.dt)
        work.add(flux, 1.0, undoing[_RATES][_FLUX], new[_FLUX])
        return mean_flow

    def _record(self, level: OceanState, record: np.ndarray) -> None:
        record[_ETA], record[_FLOW] = level.eta, level.mean_flow
        if self._work.shape.forced:
            record[_WATER] = level.supplied[VOLUME]
