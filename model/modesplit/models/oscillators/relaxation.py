"""Relaxation to an equilibrium: the simplest stiff equation."""

import math
from collections.abc import Sequence

import numpy as np
from pydantic import Field

from modesplit.models.oscillators.stiff_terms import Decay, LinearTerm
from modesplit.models.oscillators.system import System
from modesplit.settings.units import Duration, Number


class Relaxation(System):
    """y′ = (equilibrium − y)/τ, all of which is the stiff term."""

    names = ("value",)
    allowed_parameters = ("time_scale", "initial_value", "equilibrium")

    time_scale: Duration = Field(default=1.0, gt=0, description="Time to decay by 1/e.")
    initial_value: Number = Field(default=1.0, description="Value at the start.")
    equilibrium: Number = Field(default=0.0, description="Value that it relaxes to.")

    def start(self) -> np.ndarray:
        return np.array([self.initial_value])

    def rate(self, values: np.ndarray) -> Sequence[float]:
        return (0.0,)

    def fastest_rate(self, values: np.ndarray) -> float:
        return 0.0

    def stiff_term(self) -> LinearTerm:
        return Decay(1 / self.time_scale, self.equilibrium)

    def exact(self, time: float) -> np.ndarray:
        return self.equilibrium + self.departure(self.start()) * math.exp(-time / self.time_scale)

    def exact_rates(self) -> dict[str, complex]:
        return {"decay": -1 / self.time_scale}

    def departure(self, values: np.ndarray) -> np.ndarray:
        return values - self.equilibrium
