"""A quasi-geostrophic run: its equations, and what is measured of its states."""

import math
from collections.abc import Mapping

import numpy as np

from modesplit.interface.model import Health, Model
from modesplit.interface.problem import Fields
from modesplit.models.qg_waves import limits
from modesplit.models.qg_waves.budgets import Budgets
from modesplit.models.qg_waves.column import Column
from modesplit.models.qg_waves.equations import QgEquations
from modesplit.models.qg_waves.modes import MODE_AXES, Modes
from modesplit.parallel import Piece
from modesplit.parallel.places import Place, place_of_largest
from modesplit.settings import Settings
from modesplit.stepping.state import State

_ENERGY_FACTOR = 100
_LARGEST_EXPONENT = 500.0


class QgModel(Model):
    """The true energy stays within a few times the start's, but for what the shear supplies."""

    equations: QgEquations

    def __init__(
        self,
        settings: Settings,
        modes: Modes,
        column: Column,
        axes: Mapping[str, np.ndarray],
        start: Fields,
        threads: int,
    ) -> None:
        self._axes = {axis: axes[axis] for axis in "zyx"}
        self._modes, self._column, self._team = modes, column, modes.block.team
        self.equations = equations = QgEquations(settings, modes, column, threads)
        self._terms, self._transforms = equations.terms, equations.transforms
        self._budgets = Budgets(settings, modes, column, equations)
        self._wave_frequency = max(limits.wave_frequencies(settings, modes).values())
        damping = limits.damping_rate(settings, modes, column)
        self._explicit_damping = limits.explicit_share(settings) * damping
        self._start = equations.new_state()
        self._set_start(start)
        self._supplied = np.array([sum(self._budgets.rough_energies(self._start.values))])

    def start(self) -> State:
        return self._start

    def looks_sound(self, state: State) -> bool:
        """The first step that is not finite must be caught, since only the one before is kept."""
        return self._team.all(math.isfinite(state.values.sum()))

    def inspect(self, state: State) -> Health:
        eddies, waves = self._budgets.rough_energies(state.values)
        amplitude = math.sqrt(eddies + waves)
        if eddies + waves <= _ENERGY_FACTOR * self._supplied[0] * self._allowed_growth(state):
            return Health(amplitude)
        if self._team.all(np.isfinite(state.values).all()):
            cause = f"energy passed {_ENERGY_FACTOR} times what the start and the shear can supply"
            return Health(amplitude, cause)
        # Each mode spans a whole level, so only the level can be named.
        broken = np.any(self._team.everyone(~np.isfinite(state.values).all(axis=1)), axis=0)
        field, level = divmod(int(broken.argmax()), self._modes.levels)
        name, height = self._terms.stepped[field], float(self._column.heights[level])
        place = Place(name, {"z": height}, {"k": level})
        return Health(amplitude, f"{name} is not finite", place, wrecked=True)

    def locate_growth(self, earlier: State, later: State) -> Place:
        """Among the waves if their change holds more energy than the eddies'."""
        change = later.values - earlier.values
        change /= self._team.largest(np.abs(change)) or 1.0  # Its square may overflow.
        eddies, waves = self._budgets.rough_energies(change)
        fields = dict(zip(self._terms.stepped, self._modes.spectra(change), strict=True))
        sizes = {
            name: np.abs(self._transforms.to_cells((1.0, amplitudes)))
            for name, amplitudes in fields.items()
            if (name != "q") == (waves > eddies)
        }
        name = max(sizes, key=lambda each: self._team.largest(sizes[each]))
        place = place_of_largest(name, sizes[name], self._axes, self._modes.block)
        return place._replace(position={"z": place.position["z"], **place.position})

    def amplitude(self, state: State) -> float:
        return math.sqrt(sum(self._budgets.rough_energies(state.values)))

    def field(self, state: State, name: str) -> np.ndarray:
        if name in self._terms.stepped:
            return self._transforms.to_cells((1.0, self._amplitudes(state, name)))
        if name == "wave_amplitude":
            return np.hypot(self.field(state, "wave_real"), self.field(state, "wave_imaginary"))
        if name in ("energy_spectrum", "wave_spectrum"):
            return self._budgets.spectrum(state.values, of_waves=name == "wave_spectrum")
        factor = 1.0 if name == "psi" else self.equations.of_stream[name]
        return self._transforms.to_cells((factor, self._stream_function(state)))

    def series(self, state: State) -> dict[str, float]:
        return self._budgets.series(state.values)

    def crossing_rate(self, state: State) -> float:
        """A bound on the frequency: that of the waves, shifted by advection and refraction."""
        modes, current = self._modes, self._column.current[:, None, None]
        shift = modes.largest_x * np.abs(current)
        if self._terms.nonlinear:
            stream, factors = self._stream_function(state), self.equations.of_stream.values()
            u, v, vorticity = (self._transforms.to_cells((each, stream)) for each in factors)
            shift = modes.largest_x * np.abs(u + current) + modes.largest_y * np.abs(v)
            shift += self._terms.waves * np.abs(vorticity) / 2
        return self._wave_frequency + self._team.largest(shift)

    def limiting_rate(self, state: State) -> float:
        return self.crossing_rate(state) + self._explicit_damping

    def add_to_field(self, state: State, name: str, increment: np.ndarray) -> None:
        self._amplitudes(state, name)[...] += self._transforms.from_cells(increment)
        energy = sum(self._budgets.rough_energies(state.values)) / self._allowed_growth(state)
        if math.isfinite(energy):
            self._supplied[0] = max(self._supplied[0], energy)

    def own_points(self) -> np.ndarray:
        return np.arange(2 * self._modes.squared.size).reshape(*self._modes.squared.shape, 2)

    def piece(self, rows: np.ndarray) -> Piece:
        return Piece(self._modes.spectra(rows), MODE_AXES)

    def memory(self) -> dict[str, np.ndarray]:
        return {"supplied": self._supplied}

    def measures(
        self, first: Mapping[str, float], last: Mapping[str, float], dt: float
    ) -> dict[str, float]:
        def drift(*names: str) -> float:
            before, after = (sum(series[name] for name in names) for series in (first, last))
            return (after - before) / (before or 1.0)

        exchanged = ("wave_potential_energy",) * self._terms.feedback
        found = {"energy_drift": drift("energy", *exchanged), "enstrophy_drift": drift("enstrophy")}
        return found | ({"action_drift": drift("wave_action")} if self._terms.waves else {})

    def _set_start(self, fields: Fields) -> None:
        """Without a q, it is the one that gives the fields' ψ."""
        for name in self._terms.stepped:
            if name in fields:
                self._amplitudes(self._start, name)[...] = self._transforms.from_cells(fields[name])
        if "q" in fields or "psi" not in fields:
            return
        stream = self._transforms.from_cells(fields["psi"]) * (self._modes.squared > 0)
        q = self._amplitudes(self._start, "q")
        q[...] = self._column.stretching.of(stream) - self._modes.squared * stream
        if self._terms.feedback:
            q += self._modes.spectra(self.equations.inversion.wave_vorticity(self._start.values))[0]

    def _amplitudes(self, state: State, name: str) -> np.ndarray:
        return self._modes.spectra(state.values)[self._terms.stepped.index(name)]

    def _stream_function(self, state: State) -> np.ndarray:
        return self.equations.inversion.stream_function(state.values, self._terms.feedback)

    def _allowed_growth(self, state: State) -> float:
        return math.exp(min(self._column.fastest_growth * state.time, _LARGEST_EXPONENT))
