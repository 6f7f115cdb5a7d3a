"""The cost of each member, split into its parts."""

import math

import numpy as np
from matplotlib.figure import FigureBase
from matplotlib.patches import Patch

from modesplit_ensemble.plots import canvas
from modesplit_ensemble.plots.error_against_cost import COST_LABEL
from modesplit_ensemble.plots.layout import Layout, Point

PARTS = {"cost_layers": "layers", "cost_sub_cycle": "sub-cycle", "cost_solves": "solves"}
_MOST_ROWS = 16


def cost_parts(layout: Layout) -> canvas.Chart | None:
    """A bar for each member, as long as its cost."""
    names = [name for name in PARTS if layout.has(name) and (layout.values(name) > 0).any()]
    if not names or not layout.has_grid:
        return None
    rows, held = _rows(layout, names)
    if not rows:
        return None
    places = [layout.focus | row for row in rows]
    parts = np.nan_to_num([[layout.values(name, place) for place in places] for name in names])
    longest = parts.sum(axis=0).max()

    def draw(figure: FigureBase) -> None:
        axes = canvas.panels(figure, 1, 1)[0, 0]
        entries: canvas.Entries = []
        for name, widths, ends in zip(names, parts, parts.cumsum(axis=0), strict=True):
            colour = canvas.COLOURS[list(PARTS).index(name)]
            axes.barh(range(len(rows)), widths, 0.7, ends - widths, color=colour)
            entries.append((Patch(color=colour), PARTS[name]))
        for row, own in enumerate(parts.T):
            shares = " + ".join(f"{part / own.sum():.0%}" for part in own) * (len(names) > 1)
            axes.text(
                own.sum() + longest / 100, row, shares, va="center", fontsize=canvas.FONT_SIZE - 1
            )
        axes.set_xlim(0, 1.2 * longest)
        canvas.name_rows(axes, layout, rows, places)
        canvas.set_label(axes.xaxis, COST_LABEL, None)
        canvas.add_legend(figure, entries)

    reading = (
        "The work on the layers grows in proportion to their number, and the sub-cycle's does "
        "not. A longer step saves work on the layers, but the sub-cycle must still resolve the "
        "surface waves. To carry a saving over to a model with more layers, scale the layers' "
        "part. Only members that are ok are shown."
    )
    return canvas.Chart(draw, 1.1 + 0.24 * max(len(rows), 2), reading, layout.describe(held))


def _rows(layout: Layout, names: list[str]) -> tuple[list[Point], Point]:
    """The combinations of the settings that move the cost most, and where the rest are held."""
    finished = layout.values("status") == "ok"
    costs = np.where(finished, np.nansum([layout.values(name) for name in names], axis=0), np.nan)

    def spread(name: str) -> float:
        axis = layout.sweep.index(name)
        ranges = np.fmax.reduce(costs, axis=axis) - np.fmin.reduce(costs, axis=axis)
        return float(np.nansum(ranges) / ranges.size)

    shown: list[str] = []
    for name in sorted(layout.varied, key=spread, reverse=True):
        if not shown or math.prod(layout.sizes[n] for n in (*shown, name)) <= _MOST_ROWS:
            shown.insert(0, name)
    rows = [row for row in layout.points(shown) if costs[*(layout.focus | row).values()] > 0]
    held = {name: layout.focus[name] for name in layout.varied if name not in shown}
    return canvas.thinned(rows, _MOST_ROWS) if rows else [], held
