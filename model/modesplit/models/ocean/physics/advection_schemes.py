"""The advection schemes that the settings name, as each move needs them."""

from typing import Any, Literal

from modesplit.grid.advection import AnyScheme, Scheme
from modesplit.grid.face_values import SCHEMES, with_upwinding
from modesplit.kernels import Frozen, freeze
from modesplit.models.ocean.layout import Stage
from modesplit.models.ocean.physics.split_advection import SplitAdvection
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.equations import Move
from modesplit.settings.composition import forward_directions


class AdvectionSchemes:
    """The horizontal and the vertical scheme of the tracers, or of the velocity."""

    def __init__(self, work: Workspace, field: Literal["tracer", "momentum"]) -> None:
        advection = work.settings.advection
        self._names = ("centered2",) * 2 if work.linear else advection.schemes_of(field)
        self._upwinding = advection.upwinding
        self._is_weighted = field == "tracer" or work.settings.time.momentum_advection == "stepper"
        self._is_forward = forward_directions(work.settings.time, advection, field)
        is_split = any(self._is_forward) and not work.linear
        self._split = SplitAdvection(work, field) if is_split else None
        self._by_share: dict[float, Frozen[Scheme]] = {}

    def prepare(self, move: OceanMove, stage: Frozen[Stage]) -> Frozen[Scheme]:
        """The scheme for the sweep that makes a move."""
        if self._split:
            self._split.prepare(move, stage)
        share = share_of_upwinding(move, self._upwinding, self._is_weighted)
        if share not in self._by_share:
            schemes = self._scheme_in(0, share), self._scheme_in(1, share)
            self._by_share[share] = freeze(Scheme(*schemes))
        return self._by_share[share]

    def _scheme_in(self, direction: int, share: float) -> AnyScheme:
        if self._split and self._is_forward[direction]:
            return self._split.schemes[direction]
        return with_upwinding(SCHEMES[self._names[direction]], share)


def share_of_upwinding(move: Move[Any, Any], upwinding: str, is_weighted: bool) -> float:
    """A last stage that does all the upwinding makes up for the weight that it is given."""
    if upwinding != "last_stage" or move.starting or (move.opens and move.closes):
        return 1.0
    if not move.closes:
        return 0.0
    return 1 / move.weight if is_weighted else 1.0
