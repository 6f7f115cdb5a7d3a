"""A small linear system, for the analysis of its step."""

import numpy as np

from modesplit.interface.equilibrium import Cells, Equilibrium, Wave
from modesplit.models.oscillators.model import OscillatorModel
from modesplit.models.oscillators.system import System
from modesplit.settings import Settings


class OscillatorEquilibrium(Equilibrium):
    """The step is linear, so any state would do."""

    cells, spacing, uniform, linear = (1, 1), (np.nan, np.nan), True, True

    def __init__(self, system: System) -> None:
        self._system, self.compared = system, system.names

    def whole(self, schemes: Settings) -> OscillatorModel:
        return OscillatorModel(self._system, schemes.time)

    def patch(self, schemes: Settings, cells: Cells) -> OscillatorModel:
        return self.whole(schemes)

    def waves(self, wavenumbers: np.ndarray) -> dict[str, Wave]:
        ones = np.ones(wavenumbers.shape)
        return {
            name: Wave(-rate.imag * ones, np.nan * ones, -rate.real * ones)
            for name, rate in self._system.exact_rates().items()
        }

    def process(self, rate: complex, angles: np.ndarray) -> str:
        if abs(rate.real) > abs(rate.imag):
            return "damping"
        rates = self._system.exact_rates()
        name = min(rates, key=lambda name: abs(abs(rates[name]) - abs(rate)))
        return name if name == "oscillation" else f"the {name} oscillation"
