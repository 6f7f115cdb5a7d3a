"""The cost of a pseudo-spectral step."""

from benchmarks.bench import Bench, per_cell
from benchmarks.experiments import MATCHED_SIZE, label
from benchmarks.report import at_most, show


def eddies_with_waves(bench: Bench) -> None:
    """A quasi-geostrophic step with waves, by component and against its bare transforms."""
    size = bench.size(MATCHED_SIZE)
    found = bench.probe("spectral", size=size)
    show(f"{label(size)}, per cell and step", per_cell(found["step"], size), "ns")
    for component, share in found["shares"].items():
        show(f"  {component}", 100 * share, "%")
    show("bare transforms, per cell and step", per_cell(found["pruned"], size), "ns")
    at_most("step over its bare transforms", found["step"] / found["pruned"], "times", 2)
    show("step over as many unpruned rfft2 and irfft2", found["step"] / found["whole"], "times")
