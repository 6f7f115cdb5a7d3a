"""The oscillation equation, with optional damping and a source."""

import cmath
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import Field

from modesplit.models.oscillators.stiff_terms import Decay, LinearTerm
from modesplit.models.oscillators.system import System
from modesplit.settings import Time
from modesplit.settings.units import Duration, Frequency, Number

_MOST_RESOLVED_DECAY_TIMES = 2e4


class Oscillation(System):
    """y′ = iωy − λy + S₀ + S₁ cos(2πt/T), for a complex y. The damping is the stiff term."""

    names = ("real_part", "imaginary_part")
    allowed_parameters = (
        "frequency",
        "initial_value",
        "damping",
        "source",
        "source_amplitude",
        "source_period",
    )

    frequency: Frequency = Field(default=1.0, description="Angular frequency.")
    initial_value: Number = Field(default=1.0, description="Value at the start, which is real.")
    damping: Frequency = Field(default=0.0, ge=0, description="Decay rate: the stiff term.")
    source: Frequency = Field(default=0.0, description="Constant part of the source.")
    source_amplitude: Frequency = Field(
        default=0.0, description="Amplitude of the source's periodic part, a cosine."
    )
    source_period: Duration = Field(default=10.0, gt=0, description="Period of that part.")

    def start(self) -> np.ndarray:
        return np.array([self.initial_value, 0.0])

    def rate(self, values: np.ndarray) -> Sequence[float]:
        return -self.frequency * values[1], self.frequency * values[0]

    def fastest_rate(self, values: np.ndarray) -> float:
        return abs(self.frequency)

    def stiff_term(self) -> LinearTerm | None:
        return Decay(self.damping) if self.damping else None

    def is_forced(self) -> bool:
        return bool(self.source or self.source_amplitude)

    def forcing(self, time: float) -> Sequence[float]:
        periodic = self.source_amplitude * math.cos(math.tau * time / self.source_period)
        return self.source + periodic, 0.0

    def exact(self, time: float) -> np.ndarray:
        own, driving = 1j * self.frequency - self.damping, 1j * math.tau / self.source_period
        periodic = (_response(own, driving, time) + _response(own, -driving, time)) / 2
        value = (
            self.initial_value * cmath.exp(own * time)
            + self.source * _response(own, 0, time)
            + self.source_amplitude * periodic
        )
        return np.array([value.real, value.imag])

    def exact_rates(self) -> dict[str, complex]:
        return {"oscillation": complex(-self.damping, -abs(self.frequency))}

    def largest_amplitude(self, start: float, time: float) -> float:
        return start + (abs(self.source) + abs(self.source_amplitude)) * time

    def unused(self) -> set[str]:
        return set() if self.source_amplitude else {"source_period"}

    def reference_scheme(self, time: Time) -> dict[str, Any]:
        """An integrating factor misplaces the balance of a source with fast damping.

        So the damping is resolved. Where that would take too long, the implicit step keeps the
        balance, half a step late.
        """
        if not (self.damping and self.is_forced()):
            return super().reference_scheme(time)
        if self.damping * time.end <= _MOST_RESOLVED_DECAY_TIMES:
            return {"stepper": "rk4", "stiff": "explicit", "courant": min(time.courant or 1, 0.5)}
        return {"stepper": "rk4", "stiff": "backward_euler"}


def _response(own: complex, driving: complex, time: float) -> complex:
    """The solution of y′ = own × y + exp(driving × t) from y = 0, resonant or not."""
    detuning = own - driving
    gain = complex(np.expm1(detuning * time)) / detuning if detuning else time
    return cmath.exp(driving * time) * gain
