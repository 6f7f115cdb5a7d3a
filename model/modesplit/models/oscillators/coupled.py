"""A slow and a fast oscillator, like a plasma's ions and electrons."""

import math
from collections.abc import Sequence

import numpy as np
from pydantic import Field, StrictBool

from modesplit.models.oscillators.stiff_terms import LinearTerm, Spring
from modesplit.models.oscillators.system import System
from modesplit.settings.units import Frequency, Number


class CoupledPair(System):
    """A heavy mass on a spring, at X, carries a light one on a second spring, stretched by s.

        X″ = −ω²X + kω²s,     (X + s)″ = −Ω²s,     Ω = Rω.

    The masses' ratio is k/R². The stiff term is the second spring: s′, and its force on both
    masses. The reduced model lets the light mass follow in balance, s = −X″/Ω², and has none.
    """

    names = ("slow_position", "slow_velocity", "fast_position", "fast_velocity")
    allowed_parameters = (
        "frequency",
        "frequency_ratio",
        "spring_ratio",
        "slow_amplitude",
        "fast_amplitude",
        "reduced",
    )

    frequency: Frequency = Field(default=1.0, gt=0, description="Slow angular frequency.")
    frequency_ratio: Number = Field(
        default=1000.0, ge=1, le=1e6, description="Fast frequency over slow, from 1 to 1e6."
    )
    spring_ratio: Number = Field(
        default=1.0, gt=0, description="Stiffness of the coupling spring over the slow one's."
    )
    slow_amplitude: Number = Field(default=1.0, description="Amplitude of the slow normal mode.")
    fast_amplitude: Number = Field(default=0.1, description="Amplitude of the fast normal mode.")
    reduced: StrictBool = Field(
        default=False, description="Step the slow model, which holds the fast mass in balance."
    )

    def start(self) -> np.ndarray:
        values = self.exact(0.0)
        if self.reduced:
            values[2] = values[0] / (self.frequency_ratio**2 + self.spring_ratio)
        return values

    def rate(self, values: np.ndarray) -> Sequence[float]:
        velocity, acceleration = values[1], -(self.fastest_rate(values) ** 2) * values[0]
        if self.reduced:
            stretch = 1 / (self.frequency_ratio**2 + self.spring_ratio)
            return velocity, acceleration, stretch * velocity, stretch * acceleration
        return velocity, acceleration, 0.0, -acceleration

    def fastest_rate(self, values: np.ndarray) -> float:
        carried = self.spring_ratio / self.frequency_ratio**2 if self.reduced else 0.0
        return self.frequency / math.sqrt(1 + carried)

    def stiff_term(self) -> LinearTerm | None:
        if self.reduced:
            return None
        frequency = self.frequency * math.sqrt(self.frequency_ratio**2 + self.spring_ratio)
        drift, kick = np.zeros((2, 4, 4))
        drift[3, 2] = 1
        kick[2] = 0, self.spring_ratio * self.frequency**2, 0, -(frequency**2)
        return Spring(drift, kick, frequency)

    def exact(self, time: float) -> np.ndarray:
        """The full model's two normal modes, released from rest."""
        k, square, excess = self.spring_ratio, self.frequency_ratio**2, self._excess()
        modes = (
            (square / (1 + excess), self.slow_amplitude * np.array([1, 1 / excess])),
            (1 + excess, self.fast_amplitude * np.array([-k / excess, 1])),
        )
        values = np.zeros(4)
        for eigenvalue, shape in modes:
            frequency = self.frequency * math.sqrt(eigenvalue)
            values[0::2] += shape * math.cos(frequency * time)
            values[1::2] -= shape * frequency * math.sin(frequency * time)
        return values

    def exact_rates(self) -> dict[str, complex]:
        root = math.sqrt(1 + self._excess())
        slow = {"slow": -1j * self.frequency * self.frequency_ratio / root}
        return slow if self.reduced else {"fast": -1j * self.frequency * root, **slow}

    def _excess(self) -> float:
        """In units of ω², the squared frequencies are 1 + excess and R²/(1 + excess)."""
        middle = (self.frequency_ratio**2 + self.spring_ratio - 1) / 2
        return middle + math.sqrt(middle**2 + self.spring_ratio)

    def scales(self) -> np.ndarray:
        root, fast = math.sqrt(self.spring_ratio), self.frequency * self.frequency_ratio
        return np.array([1, 1 / self.frequency, root, root / fast])

    def departure(self, values: np.ndarray) -> np.ndarray:
        """Its square is 2/ω² times the energy."""
        return (values + np.array([0, 0, 0, values[1]])) * self.scales()

    def compared(self) -> dict[str, tuple[str, ...]]:
        return {"error": self.names[:2], "fast_error": self.names[2:]}
