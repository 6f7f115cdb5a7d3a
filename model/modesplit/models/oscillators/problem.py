"""The description of a run of a small system. Its variables are fields with no dimensions."""

from typing import Any, cast

import numpy as np

from modesplit.interface.equilibrium import Equilibrium
from modesplit.interface.model import Model
from modesplit.interface.problem import Fields, Part, Problem
from modesplit.interface.solutions import keys_in, uses_only
from modesplit.models.oscillators.system import ROUNDING, System
from modesplit.schemes.counted_work import Operation
from modesplit.settings import Settings

_WEIGHTS: dict[Operation, float] = {"move": 1, "term": 0.1, "level": 0.2, "stiff": 0.3}


class OscillatorProblem(Problem):
    """The system is the settings' `parameters`."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.system = settings, _system_of(settings)
        self.axes = {}
        self.compared = self.system.names
        self.dimensions = dict.fromkeys(self.compared, ())
        self.cells, self.memory_bytes = 1, 0

    @staticmethod
    def keys_without_effect(settings: Settings) -> set[str]:
        system = _system_of(settings)
        keys = {"grid", "domain", "physics", "advection", "initial", "forcing", "free_surface"}
        keys.add("rivers")
        keys |= {"precision", "time.filtered", "time.mass_fixer", "time.staggered"}
        keys.add("perturbation.waves")
        if not system.stiff_term():
            keys |= {"time.stiff", "time.stiff_substeps"}
        if not system.is_forced():
            keys |= {"time.coupling", "time.physics_interval"}
        return keys | {f"parameters.{name}" for name in system.unused()}

    @staticmethod
    def reference_scheme(settings: Settings) -> dict[str, dict[str, Any]]:
        return {"time": _system_of(settings).reference_scheme(settings.time)}

    def work_weights(self) -> dict[Operation, float]:
        return _WEIGHTS

    def build(self, threads: int) -> Model:
        from modesplit.models.oscillators.model import OscillatorModel

        return OscillatorModel(self.system, self.settings.time)

    def equilibrium(self) -> Equilibrium | None:
        from modesplit.models.oscillators.equilibrium import OscillatorEquilibrium

        return OscillatorEquilibrium(self.system) if self.system.exact_rates() else None

    def limits(self, dt: float) -> dict[str, str]:
        system, time, limits = self.system, self.settings.time, {}
        if rate := system.fastest_rate(system.start()):
            limits["explicit terms"] = f"fastest rate x dt = {rate * dt:.3g} at the start"
        if term := system.stiff_term():
            product = term.fastest_rate * dt
            treatment = time.stiff.replace("_", " ")
            if time.stiff == "substeps":
                each = product / time.stiff_substeps
                treatment = f"{each:.3g} in each of {time.stiff_substeps} substeps, stable up to 2"
            limits["stiff term"] = f"{term.description} x dt = {product:.3g}; {treatment}"
        return limits

    def has_exact_solution(self) -> bool:
        settings, keys = self.settings, keys_in("parameters", *self.system.allowed_parameters)
        allowed = uses_only(settings, keys, self.keys_without_effect(settings))
        return allowed and self.system.exact(0.0) is not None

    def exact(self, time: float) -> Fields | None:
        values = self.system.exact(time) if self.has_exact_solution() else None
        if values is None:
            return None
        return {name: np.array(value) for name, value in zip(self.compared, values, strict=True)}

    def parts(self, fields: Fields, start: Fields, centred: bool = False) -> dict[str, Part]:
        scales = dict(zip(self.compared, self.system.scales(), strict=True))

        def scaled(values: Fields, names: tuple[str, ...]) -> np.ndarray:
            return np.array([scales[name] * values[name] for name in names])

        size = max(np.abs(scaled(values, self.compared)).max() for values in (fields, start))
        return {
            measure: Part(", ".join(names), scaled(fields, names), ROUNDING * size)
            for measure, names in self.system.compared().items()
        }

    def grid_noise(self, fields: Fields) -> float:
        return 0.0


def _system_of(settings: Settings) -> System:
    return cast(System, settings.parameters)
