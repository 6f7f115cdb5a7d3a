"""One sub-cycle a step under leapfrog, from level n to n + 1 (NEMO's `ln_bt_fw`, in dynspg_ts).

The layers still leap from n − 1, so they need the volume flux across the whole leap:

    span × flux = Δt × the sub-cycle's flux + (span − Δt) × the flux from n − 1 to n

The time filter moves the surface of a level, so the remembered fluxes are filtered with it. The
leap then ends on the sub-cycle's surface, and thickness and tracers agree with that surface.

Each sub-cycle goes on from where the last one ended. If it went on from a level that the
Robert-Asselin-Williams filter has moved, every barotropic oscillation would grow by
γ(1 − α)(ωΔt)² a step.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from modesplit.kernels import Frozen
from modesplit.models.ocean.free_surface.split_explicit import SplitExplicit
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.layout import Stage
from modesplit.models.ocean.state import VOLUME, OceanMove, OceanState
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.equations import Tendency
from modesplit.schemes.filters import FILTERS

# The rows of a record of the newest level: its surface, its mean flow, the flux of the step that
# led to it, and the fresh water that it has taken in.
_ETA, _FLOW, _FLUX, _WATER = slice(0, 1), slice(1, 3), slice(3, 5), slice(5, 6)


class OnceUnderLeapfrog:
    """Remembers the mean volume flux of each step between the levels, newest first.

    If the filter moves the newest level, that level is also recorded before and after the filter.
    Only the difference of the two records is used, so a later perturbation of the level counts.
    The stages that start the leapfrog begin at level n, and each has a sub-cycle of its own.
    """

    def __init__(self, work: Workspace, waves: SurfaceWaves) -> None:
        self._work, self._cycle, time = work, SplitExplicit(work, waves), work.settings.time
        chosen = FILTERS[time.filter].build(time)
        past_levels = chosen.past_levels if chosen else 1
        moves_newest = chosen and chosen([1.0] * (past_levels + 1), (0.0, 0.0)).shares[0]
        # The oldest flux is needed only until the filter has run.
        self._fluxes = [work.zeros(2) for _ in range(past_levels + 1)]
        self._records = [work.zeros(_WATER.stop) for _ in range(2 if moves_newest else 0)]
        self.memory = [Tendency(values) for values in (*self._fluxes[:-1], *self._records)]
        self._transport, self._undoing = work.zeros(2), work.zeros(_WATER.stop)

    def advance(
        self, move: OceanMove, stage: Frozen[Stage], predicted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        work, fluxes = self._work, self._fluxes
        self._cycle.prepare(stage, predicted)
        if move.starting:
            mean_flow, newest = self._cycle.run(move.span, move.dt)
            transport = newest
        else:
            mean_flow, newest = self._run_from_now(move)
            share, transport = move.dt / move.span, self._transport
            work.add(work.flat, share, newest, transport)
            work.add(transport, 1 - share, fluxes[0], transport)
        if move.closes:
            for age in reversed(range(len(fluxes))):
                work.add(work.flat, 1.0, fluxes[age - 1] if age else newest, fluxes[age])
            for record in self._records:
                record.fill(0.0)
        return mean_flow, transport

    @contextmanager
    def filtering(
        self, newest: OceanState, effect: Sequence[tuple[float, float]]
    ) -> Iterator[None]:
        """Change the fluxes as the filter changes the levels. See `FilterWatch`."""
        work, difference = self._work, self._transport
        if self._records:
            self._record(newest, self._records[0])
        yield
        difference.fill(0.0)
        for (weight, _), flux in zip(effect, self._fluxes, strict=True):
            work.add(difference, weight, flux, difference)
        for (_, gain), flux in zip(effect, self._fluxes[:-1], strict=False):
            work.add(flux, gain, difference, flux)
        if self._records:
            self._record(newest, self._records[1])

    def _run_from_now(self, move: OceanMove) -> tuple[np.ndarray, np.ndarray]:
        """The mean flow at n + 1, and the flux that leads there from the filtered level n."""
        assert move.now
        assert move.before
        work, givens, undoing = self._work, self._cycle.givens, self._undoing
        self._cycle.start_from(move.now)
        if self._records:
            unfiltered, filtered = self._records
            np.subtract(unfiltered, filtered, out=undoing)
            np.add(givens.eta, undoing[_ETA], out=givens.eta)
            np.add(givens.flow, undoing[_FLOW], out=givens.flow)
        if work.shape.forced:  # It takes in that part of the leap's fresh water which it lacks.
            inflow = givens.inflow
            np.subtract(move.start.supplied[VOLUME], move.now.supplied[VOLUME], out=inflow[0])
            inflow += move.span * work.inflow - undoing[_WATER]
            inflow /= move.dt
        mean_flow, flux = self._cycle.run(move.dt, move.dt)
        if self._records:
            work.add(flux, (move.now.time - move.before.time) / move.dt, undoing[_FLUX], flux)
        return mean_flow, flux

    def _record(self, level: OceanState, record: np.ndarray) -> None:
        record[_ETA], record[_FLOW], record[_FLUX] = level.eta, level.mean_flow, self._fluxes[0]
        if self._work.shape.forced:
            record[_WATER] = level.supplied[VOLUME]
