"""A uniform mass fixer, as models that filter the concentration need."""

from collections.abc import Sequence

import numpy as np

from modesplit.models.ocean.diagnostics.budgets import Budgets
from modesplit.models.ocean.state import FIRST_CONTENT, OceanState
from modesplit.models.ocean.workspace import Workspace


class MassFixer:
    """Shifts each tracer uniformly, so that its content is the start's plus the sources'.

    `added` is the content given so far. Leapfrog carries two levels, and conserves their mean.
    """

    def __init__(self, work: Workspace, budgets: Budgets, start: OceanState) -> None:
        self._budgets, self._wet = budgets, work.geometry.layers.thickness > 0
        self.wanted = budgets.contents(start)
        self._resting_volume = budgets.resting_volume if work.linear else None
        self.added = np.zeros(len(self.wanted))

    def fix(self, levels: Sequence[OceanState]) -> None:
        """Restore the two newest levels; older ones were restored in their turn."""
        for state in levels[:2]:
            volume = self._resting_volume or self._budgets.volume(state)
            for index, tracer in enumerate(state.tracers):
                missing = self.wanted[index] + self._budgets.supplied(state, FIRST_CONTENT + index)
                missing -= self._budgets.content(state, index)
                np.add(tracer, missing / volume, out=tracer, where=self._wet)
                self.added[index] += missing / len(levels[:2])
