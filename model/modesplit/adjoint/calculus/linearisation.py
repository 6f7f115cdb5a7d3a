"""An operation on arrays of rows, linearised about the values that they hold."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from modesplit.adjoint.calculus import derivatives
from modesplit.adjoint.calculus.derivatives import Calculation
from modesplit.adjoint.calculus.expressions import Expression, Row, read
from modesplit.adjoint.calculus.plane import Plane
from modesplit.adjoint.calculus.programs import Program


class Operand:
    """Stands for an array. Reading a row gives its value before the operation, and assigning to it
    says what it is afterwards. Only the `varied` rows have derivatives."""

    def __init__(self, varied: Collection[int]) -> None:
        self.rows: dict[int, Row] = {}
        self.results: derivatives.Pass = {}
        self._varied = varied

    def __getitem__(self, index: int) -> Expression:
        return read(self._row(index))

    def __setitem__(self, index: int, value: Expression) -> None:
        self.results[self._row(index)] = value

    def _row(self, index: int) -> Row:
        return self.rows.setdefault(index, Row(index in self._varied))


class _Saved(NamedTuple):
    """A copy of the values, and the addresses of its rows."""

    values: np.ndarray
    addresses: np.ndarray


class Linearisation:
    """The tangent or the adjoint of a calculation whose results have been assigned to operands."""

    def __init__(
        self, plane: Plane, calculation: Calculation, operands: Sequence[Operand], transposed: bool
    ) -> None:
        places = {
            row: (number, index)
            for number, operand in enumerate(operands)
            for index, row in sorted(operand.rows.items())
        }
        duals = {row: Row() for row in places if row.active}
        results = {row: each for operand in operands for row, each in operand.results.items()}
        derive = derivatives.adjoint if transposed else derivatives.tangent
        self._plane = plane
        self._program = program = Program(plane, derive(calculation.passes, results, duals))
        slots = {row: slot for slot, row in enumerate(program.arguments)}
        saved = [row for row in places if row in slots]
        self._saved_slots = np.array([slots[row] for row in saved], int)
        self._saved_rows = [places[row] for row in saved]
        used = [(slots[dual], *places[row]) for row, dual in duals.items() if dual in slots]
        self._dual_slots, self._dual_operands, rows = np.transpose(used)
        self._dual_offsets = 8 * plane.size * rows
        self._free: list[_Saved] = []

    def about(self, values: Sequence[np.ndarray], duals: Sequence[int]) -> Callable[[], None]:
        """Copy what it needs of the operands' values. The result can be called once, and acts on
        the arrays at the addresses `duals`, which `Plane.zeros` made."""
        saved = self._free.pop() if self._free else self._new_copy()
        for place, (number, index) in enumerate(self._saved_rows):
            saved.values[place] = values[number][index]

        def apply() -> None:
            addresses = self._program.addresses
            addresses[self._saved_slots] = saved.addresses
            addresses[self._dual_slots] = np.array(duals)[self._dual_operands] + self._dual_offsets
            self._program.run()
            self._free.append(saved)

        return apply

    def _new_copy(self) -> _Saved:
        values = self._plane.zeros(len(self._saved_rows))
        return _Saved(values, values.ctypes.data + 8 * self._plane.size * np.arange(len(values)))
