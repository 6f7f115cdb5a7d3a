"""What defines a small system dy/dt = F(y) + L(y) + S(t)."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from modesplit.models.oscillators.stiff_terms import LinearTerm
from modesplit.settings import Section, Time

# A difference that is this much smaller than the state counts as rounding error.
ROUNDING = 1e-12


class System(Section):
    """A case's parameters, with the equations that they define. A state is a vector."""

    names: ClassVar[tuple[str, ...]]
    allowed_parameters: ClassVar[tuple[str, ...]] = ()  # Those that `exact` accounts for.

    @abstractmethod
    def start(self) -> np.ndarray:
        """The state at time zero."""

    @abstractmethod
    def rate(self, values: np.ndarray) -> Sequence[float]:
        """F, which every scheme takes explicitly."""

    @abstractmethod
    def fastest_rate(self, values: np.ndarray) -> float:
        """The largest modulus of the eigenvalues of F's Jacobian."""

    def stiff_term(self) -> LinearTerm | None:
        """L, if there is one."""
        return None

    def is_forced(self) -> bool:
        """Whether there is an S."""
        return False

    def forcing(self, time: float) -> Sequence[float]:
        """S."""
        raise NotImplementedError

    def exact(self, time: float) -> np.ndarray | None:
        """The true state, if a formula gives it."""
        return None

    def exact_rates(self) -> dict[str, complex]:
        """The true solutions exp(rate × t) of a linear system, from the highest frequency."""
        return {}

    def scales(self) -> np.ndarray:
        """The factors that make the variables comparable."""
        return np.ones(len(self.names))

    def departure(self, values: np.ndarray) -> np.ndarray:
        """A vector whose length is the amplitude."""
        return values * self.scales()

    def largest_amplitude(self, start: float, time: float) -> float:
        """What the true amplitude cannot pass, given its value at the start."""
        return start

    def compared(self) -> dict[str, tuple[str, ...]]:
        """The variables that each measure of error covers."""
        return {"error": self.names}

    def unused(self) -> set[str]:
        """The parameters that have no effect, given the others."""
        return set()

    def reference_scheme(self, time: Time) -> dict[str, Any]:
        """Fourth order, with L integrated exactly, so that its stiffness does not matter."""
        return {"stepper": "rk4", "stiff": "integrating_factor"}
