"""The advection schemes that the settings name, as each move needs them."""

from typing import Literal

from modesplit.grid.advection import Scheme
from modesplit.grid.face_values import SCHEMES, with_upwinding
from modesplit.kernels import Frozen, freeze
from modesplit.models.ocean.layout import Stage
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.workspace import Workspace


class AdvectionSchemes:
    """The horizontal and the vertical scheme of the tracers, or of the velocity."""

    def __init__(self, work: Workspace, field: Literal["tracer", "momentum"]) -> None:
        advection = work.settings.advection
        self._names = ("centered2",) * 2 if work.linear else advection.schemes_of(field)
        self._in_last_stage = advection.upwinding == "last_stage"
        self._by_share: dict[float, Frozen[Scheme]] = {}

    def prepare(self, move: OceanMove, stage: Frozen[Stage]) -> Frozen[Scheme]:
        """The scheme for the sweep that makes a move."""
        share = self._share_of_upwinding(move)
        if share not in self._by_share:
            schemes = (with_upwinding(SCHEMES[name], share) for name in self._names)
            self._by_share[share] = freeze(Scheme(*schemes))
        return self._by_share[share]

    def _share_of_upwinding(self, move: OceanMove) -> float:
        """A last stage that does all the upwinding makes up for the weight that it is given."""
        if not self._in_last_stage or move.starting or (move.opens and move.closes):
            return 1.0
        return 1 / move.weight if move.closes else 0.0
