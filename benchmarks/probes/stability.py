"""A scheme's largest stable step on the matched cells, and the time that such a step takes."""

import math

import numpy as np

from benchmarks.experiments import Changes, Size, matched, resized
from benchmarks.probes import answer
from benchmarks.probes.step import seconds_per_step, warm_up
from modesplit.driver.simulation import Simulation

_COLUMNS = 12
_BISECTIONS = 7
_NOISE = 1e-6  # m/s
_STEPS_BETWEEN_LOOKS = 4
_AT_REST = {"parameters.bump_height": 0, "parameters.warm_anomaly": 0}
# The full anomaly would steepen the stratification, and so lower the limit that was found.
_FAINT = {"parameters.bump_height": 1e-4, "parameters.warm_anomaly": 1e-3}


def is_stable(changes: Changes, dt: float, seconds: float) -> bool:
    """Whether faint random currents in the resting ocean stay under twice their first size."""
    simulation = Simulation(matched({**changes, **_AT_REST, "time.dt": dt}), 1)
    model, stepper, random = simulation.model, simulation.stepper, np.random.default_rng(0)
    for name, field in simulation.fields(("u", "v")).items():
        model.add_to_field(stepper.state, name, random.normal(0, _NOISE, field.shape))
    limit = 2 * model.inspect(stepper.state).amplitude
    for _ in range(math.ceil(seconds / dt / _STEPS_BETWEEN_LOOKS)):
        for _ in range(_STEPS_BETWEEN_LOOKS):
            stepper.step(dt)
        if not model.inspect(stepper.state).amplitude <= limit:
            return False
    return True


def largest_stable_step(changes: Changes, low: float, high: float, seconds: float) -> float:
    """Between two steps, by bisection of the logarithm; 0 if even the lower is unstable."""
    shortest = low
    for _ in range(_BISECTIONS):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if is_stable(changes, middle, seconds) else (low, middle)
    return low if low > shortest or is_stable(changes, low, seconds) else 0.0


def measure(scheme: Changes, size: Size, steps: list[float], seconds: float) -> dict[str, float]:
    """`steps` are the shortest and the longest to try, and `seconds` the length of a trial."""
    scheme = {**scheme, "free_surface.substeps": "auto", "time.end": "10000 days"}
    with np.errstate(all="ignore"):
        small = scheme | resized((_COLUMNS, _COLUMNS, size[2]))
        dt = largest_stable_step(small, min(steps), max(steps), seconds)
    if not dt:
        return {}
    simulation = Simulation(matched({**scheme, **resized(size), **_FAINT, "time.dt": dt}), 1)
    return {"dt": dt, "seconds": seconds_per_step(simulation, warm_up(simulation))}


if __name__ == "__main__":
    answer(measure)
