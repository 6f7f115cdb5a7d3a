"""The picture on the performance page."""

import math
from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullLocator

from benchmarks.experiments import Size, label

_STYLES = [("#0072b2", "o-"), ("#009e73", "s-"), ("#d55e00", "^-"), ("#666666", "--")]


def draw(curves: Mapping[str, Mapping[Size, float]], path: Path) -> None:
    """Nanoseconds per cell and step against the grid's size, for up to four curves."""
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    for (name, curve), (colour, line) in zip(curves.items(), _STYLES, strict=False):
        axes.loglog([*map(math.prod, curve)], [*curve.values()], line, color=colour, label=name)
    sizes = sorted({size for curve in curves.values() for size in curve}, key=math.prod)
    axes.set_xticks([*map(math.prod, sizes)], [label(size).replace("x", "×") for size in sizes])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set(xlabel="Cells", ylabel="ns per cell and step", title="One core, float64")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=len(curves), frameon=False, fontsize="small")
    figure.savefig(path, dpi=130)
