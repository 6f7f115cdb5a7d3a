"""A run of a small system: its equations, and what is measured of its states."""

import math
from collections.abc import Mapping

import numpy as np

from modesplit.interface.model import Health, Model
from modesplit.models.oscillators.system import ROUNDING, System
from modesplit.parallel.places import Place
from modesplit.schemes.sources import Sources
from modesplit.settings import Time
from modesplit.stepping.plain import PlainEquations
from modesplit.stepping.state import State

_AMPLITUDE_FACTOR = 10


class OscillatorEquations(PlainEquations):
    """A state is one row, with a point for each variable."""

    def __init__(self, system: System, time: Time) -> None:
        self._system, shape = system, (1, len(system.names))
        sources = Sources(np.zeros(shape), self._set_sources) if system.is_forced() else None
        term = system.stiff_term()
        # Leapfrog lags an explicit stiff term, which would make an oscillation grow.
        self._centred = term if term and not term.dissipative and time.stiff == "explicit" else None
        super().__init__(time, shape, None if self._centred else term, sources)

    def set_rate(self, centre: State, lagged: State, rate: np.ndarray) -> None:
        rate[0] = self._system.rate(centre.values[0])
        if self._centred:
            self._centred.add_rate(1.0, centre.values, rate)

    def _set_sources(self, state: State, time: float, rates: np.ndarray) -> None:
        rates[0] = self._system.forcing(time)


class OscillatorModel(Model):
    """Stops on a value that is not finite, or an amplitude that nothing supplied."""

    equations: OscillatorEquations

    def __init__(self, system: System, time: Time) -> None:
        self._system, self.equations = system, OscillatorEquations(system, time)
        self._start = self.equations.new_state()
        self._start.values[0] = system.start()
        rounding = math.sqrt(ROUNDING) * np.abs(system.start()).max()
        self._supply = np.array([self.amplitude(self._start) + rounding])
        term = system.stiff_term()
        steps = {"explicit": 1, "substeps": time.stiff_substeps}.get(time.stiff, math.inf)
        self._stiff_rate = term.fastest_rate / steps if term else 0.0

    def start(self) -> State:
        return self._start

    def inspect(self, state: State) -> Health:
        system, values, amplitude = self._system, state.values[0], self.amplitude(state)
        if not (finite := np.isfinite(values)).all():
            name = system.names[finite.argmin()]
            return Health(amplitude, f"{name} is not finite", Place(name), wrecked=True)
        if amplitude > _AMPLITUDE_FACTOR * system.largest_amplitude(self._supply[0], state.time):
            largest = np.abs(system.departure(values)).argmax()
            return Health(
                amplitude,
                f"the amplitude passed {_AMPLITUDE_FACTOR} times what the start and the forcing "
                f"supply; {system.names[largest]} is {values[largest]:.3g}",
            )
        return Health(amplitude)

    def locate_growth(self, earlier: State, later: State) -> Place:
        return Place(self._system.names[np.abs(later.values[0] - earlier.values[0]).argmax()])

    def amplitude(self, state: State) -> float:
        return math.hypot(*self._system.departure(state.values[0]))

    def field(self, state: State, name: str) -> np.ndarray:
        return np.array(state.values[0, self._system.names.index(name)])

    def series(self, state: State) -> dict[str, float]:
        return {"amplitude": self.amplitude(state)}

    def crossing_rate(self, state: State) -> float:
        return self.limiting_rate(state)

    def limiting_rate(self, state: State) -> float:
        return self._system.fastest_rate(state.values[0]) + self._stiff_rate

    def add_to_field(self, state: State, name: str, increment: np.ndarray) -> None:
        state.values[0, self._system.names.index(name)] += increment
        self._supply[0] = max(self._supply[0], self.amplitude(state))

    def own_points(self) -> np.ndarray:
        return np.arange(len(self._system.names)).reshape(1, 1, -1)

    def memory(self) -> dict[str, np.ndarray]:
        return {"supply": self._supply}

    def measures(
        self, first: Mapping[str, float], last: Mapping[str, float], dt: float
    ) -> dict[str, float]:
        ratio = last["amplitude"] / first["amplitude"] if first["amplitude"] else math.nan
        return {"amplitude_ratio": ratio}
