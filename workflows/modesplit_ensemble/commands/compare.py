"""`modesplit compare`: two sweeps side by side. Their files are only read."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from modesplit_ensemble.report.side_by_side.outline import SideBySide
from modesplit_ensemble.report.side_by_side.sides import Side
from modesplit_ensemble.results.comparing.wording import TIE
from modesplit_ensemble.terminal import console


def print_side_by_side(
    first: Path, second: Path, measures: Sequence[str], tolerance: float | None, everything: bool
) -> None:
    """Nothing is printed until all the input has proved good."""
    width = shutil.get_terminal_size().columns
    both = SideBySide(Side("A", first), Side("B", second), width, everything)
    for heading, lines in both.sections(measures, tolerance).items():
        if heading:
            console.print(f"\n{heading}", style="bold")
        console.print("\n".join(lines).rstrip().replace(TIE, " "))
