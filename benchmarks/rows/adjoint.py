"""The cost of a gradient."""

from typing import Any

from benchmarks.bench import Bench
from benchmarks.report import at_most

_TARGET = 5
_CELL_METRES, _STEP_SECONDS = 8000, 600


def _ocean(cells: int, steps: int, staggering: str, stepper: str) -> dict[str, Any]:
    return {
        "case": "geostrophic_adjustment",
        "grid": {"nx": cells, "ny": cells, "nz": 1, "staggering": staggering},
        "domain": {"lx": cells * _CELL_METRES, "ly": cells * _CELL_METRES},
        "physics": {"linear": False, "horizontal_viscosity": 10},
        "time": {"dt": _STEP_SECONDS, "end": steps * _STEP_SECONDS, "stepper": stepper},
    }


def gradient_cost(bench: Bench) -> None:
    """A gradient, with its forward run and its checkpoints, over a forward run."""
    usual, large = (16, 32) if bench.small else (64, 256)
    documents = {
        f"ocean {usual}x{usual}, C, leapfrog": _ocean(usual, 200, "C", "leapfrog"),
        f"ocean {usual}x{usual}, A, leapfrog": _ocean(usual, 200, "A", "leapfrog"),
        f"ocean {usual}x{usual}, C, rk4": _ocean(usual, 100, "C", "rk4"),
        f"ocean {large}x{large}, C, leapfrog": _ocean(large, 25, "C", "leapfrog"),
        f"transport {large}x{large}, euler": {
            "case": "transport",
            "grid": {"nx": large, "ny": large},
            "physics": {"velocity_x": 0.1, "horizontal_diffusivity": 10},
            "time": {"dt": _STEP_SECONDS, "end": 900 * _STEP_SECONDS},
        },
        "lorenz63, leapfrog": {"case": "lorenz63", "time": {"dt": 0.002, "end": 5}},
    }
    for name, document in documents.items():
        found = bench.probe("gradient", document=document)
        at_most(name, found["gradient"] / found["forward"], "runs", _TARGET)
