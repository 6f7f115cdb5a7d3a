"""Time to solution: each scheme at its own largest stable step."""

from benchmarks.bench import Bench
from benchmarks.experiments import MATCHED_SIZE, label
from benchmarks.report import show
from modesplit.schemes.registry import STEPPERS

_STAGGERED = [name for name, each in STEPPERS.items() if each.can_be_staggered]
_SHORTEST_STEP, _LONGEST_STEP = 60, 3600
_DAY, _TRIAL_DAYS = 86400, 3


def time_to_solution(bench: Bench) -> None:
    """Simulated days per second, on one core, at each stepper's largest stable step."""
    size, days = bench.size(MATCHED_SIZE), 1 if bench.small else _TRIAL_DAYS
    print(f"  {label(size)}; stable if random currents do not double in {days * 24} h")
    schemes = [(stepper, False) for stepper in STEPPERS]
    plain_steps = {}
    for stepper, staggered in schemes + [(stepper, True) for stepper in _STAGGERED]:
        name = f"{stepper}, staggered" if staggered else stepper
        found = bench.probe(
            "stability",
            scheme={"time.stepper": stepper} | ({"time.staggered": True} if staggered else {}),
            size=size,
            steps=[_SHORTEST_STEP, _LONGEST_STEP],
            seconds=days * _DAY,
        )
        if not found:
            print(f"  {name:58} no stable step of {_SHORTEST_STEP} s or more", flush=True)
            continue
        remark = f"at a step of {found['dt']:.0f} s"
        if not staggered:
            plain_steps[stepper] = found["dt"]
        elif stepper in plain_steps:
            remark += f", {found['dt'] / plain_steps[stepper]:.2f} times the plain one"
        show(name, found["dt"] / _DAY / found["seconds"], "days/s", remark)
