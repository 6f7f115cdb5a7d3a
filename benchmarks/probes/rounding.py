"""How far a run in float32 ends from the same run in float64."""

from benchmarks.experiments import Changes, matched
from benchmarks.probes import answer
from modesplit.runs.comparison import distances
from modesplit.runs.execution import run_to_file


def measure(changes: Changes) -> dict[str, float]:
    """The relative distances, by the fields that each covers."""
    for precision in ("float32", "float64"):
        outcome = run_to_file(matched({**changes, "precision": precision}), f"{precision}.nc")
        if outcome.reason:
            raise SystemExit(f"unstable in {precision}: {outcome.reason}")
    return {each.fields: each.value for each in distances("float32.nc", "float64.nc").values()}


if __name__ == "__main__":
    answer(measure)
