"""What an equation set supplies to have a tangent-linear model and an adjoint."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from modesplit.adjoint.calculus.expressions import ONE, Expression
from modesplit.adjoint.calculus.linearisation import Operand
from modesplit.adjoint.calculus.plane import Plane
from modesplit.adjoint.parts import Entry, TapedMove, TapedState


class Linearised(ABC):
    """Of a state's rows, the `varied` have derivatives, and the others follow from them.

    Each entry is made just before its operation is carried out. A `transposed` one takes the
    sensitivities of what the operation writes, adds them to those of what it reads, and leaves
    zeros in their place.
    """

    plane: Plane
    varied: Sequence[int] = (0,)

    @abstractmethod
    def move(self, move: TapedMove, transposed: bool) -> Entry:
        """The linearised move."""

    def add_source(
        self, state: TapedState, span: float, rates: np.ndarray, transposed: bool
    ) -> Entry | None:
        """None if what is added does not depend on the state."""
        return None

    def weight(self, state: Operand) -> Expression:
        """What turns a state's concentrations into contents."""
        return ONE

    @abstractmethod
    def places(self, name: str) -> np.ndarray:
        """Where each of a field's own points lies in a state's flattened values."""

    def complete(self, change: np.ndarray) -> None:  # noqa: B027
        """Derive the rest of a state's change from its own points."""
