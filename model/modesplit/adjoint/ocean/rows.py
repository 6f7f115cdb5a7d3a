"""Which rows of the ocean's states, tendencies and sources hold what, with one layer."""

from typing import NamedTuple

import numpy as np

from modesplit.adjoint.calculus.expressions import ZERO, Expression, total
from modesplit.adjoint.calculus.linearisation import Operand
from modesplit.models.ocean.physics.forcing_fields import FLUXES
from modesplit.models.ocean.state import VOLUME, OceanState, OceanTendency


class StateRows(NamedTuple):
    """The stretch and the depth mean follow from these."""

    eta: int
    flow: list[int]
    tracers: list[int]

    @classmethod
    def of(cls, state: OceanState) -> "StateRows":
        fields = _rows(state.layered, state.values)
        return cls(_rows(state.eta, state.values)[0], fields[:2], fields[2:])

    @property
    def varied(self) -> list[int]:
        return [self.eta, *self.flow, *self.tracers]


class TendencyRows(NamedTuple):
    """Those of a lasting tendency. `inflow` is empty if nothing is forced."""

    transport: list[int]
    split_off: list[int]
    eta: int
    bottom_speed: list[int]
    fields: list[int]
    inflow: list[int]

    @classmethod
    def of(cls, own: OceanTendency) -> "TendencyRows":
        whole, layered = own.values, own.frozen.fields[:, 0]
        return cls(
            _rows(own.transport, whole),
            _rows(own.split_off, whole),
            _rows(own.eta, whole)[0],
            _rows(own.bottom_speed, whole),
            _rows(layered, whole),
            _rows(own.supplying, whole)[VOLUME : VOLUME + 1],
        )

    @property
    def varied(self) -> list[int]:
        return [*self.transport, *self.split_off, self.eta, *self.bottom_speed, *self.fields]


class Level(NamedTuple):
    """A state's fields."""

    eta: Expression
    flow: list[Expression]
    tracers: list[Expression]

    @classmethod
    def of(cls, state: Operand, rows: StateRows) -> "Level":
        flow, tracers = ([state[index] for index in each] for each in (rows.flow, rows.tracers))
        return cls(state[rows.eta], flow, tracers)

    def assign(self, state: Operand, rows: StateRows) -> None:
        for index, value in zip(rows.varied, [self.eta, *self.flow, *self.tracers], strict=True):
            state[index] = value


class Terms:
    """A move's tendencies. The new one is an operand only if it lasts."""

    def __init__(
        self, weight: float, new: Operand | None, earlier: list[tuple[float, Operand]]
    ) -> None:
        self.weight, self._new, self._earlier = weight, new, earlier

    def earlier(self, index: int) -> Expression:
        """The weighted sum of one row of the earlier ones."""
        return total(weight * tendency[index] for weight, tendency in self._earlier)

    def keep(self, index: int, value: Expression) -> None:
        """Set a row of the new one."""
        if self._new:
            self._new[index] = value

    def summed(self, index: int, value: Expression) -> Expression:
        """Set a row of the new one, and give the weighted sum over all."""
        self.keep(index, value)
        return self.weight * value + self.earlier(index)


def surface_fluxes(rates: Operand, active: set[str]) -> dict[str, Expression]:
    """By name. Those that are never given are zero."""
    return {name: rates[n] if name in active else ZERO for n, name in enumerate(FLUXES)}


def _rows(part: np.ndarray, whole: np.ndarray) -> list[int]:
    first = (part.ctypes.data - whole.ctypes.data) // whole.strides[0]
    return [*range(first, first + len(part))]
