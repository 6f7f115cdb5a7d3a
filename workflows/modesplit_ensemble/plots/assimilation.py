"""An assimilation's figures: the minimisation, and the sensitivity in time and in space."""

import numpy as np
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from modesplit.io.assimilation_variables import ADJOINT_AXIS, ITERATION_AXIS, SENSITIVITY_SUFFIX
from modesplit_ensemble.plots import canvas, field_maps
from modesplit_ensemble.plots.layout import Layout, Point

_MOST_PANELS = 4
_LEAST_SHARE = 1e-6
_HOURS_FROM = 3 * 3600


def minimisation(layout: Layout) -> canvas.Chart | None:
    titles = {
        "cost_function": ("cost function", "J"),
        "gradient_norm": ("gradient", "size"),
        "start_error": ("error of the start", "rms, in standard deviations"),
    }
    if not (shown := {name: words for name, words in titles.items() if layout.has(name)}):
        return None
    roles = layout.roles(None)

    def draw(figure: FigureBase) -> None:
        row = canvas.panels(figure, 1, len(shown))[0]
        for axes, (name, (title, label)) in zip(row, shown.items(), strict=True):
            for point in layout.points([roles.colour, roles.dash]):
                values = layout.values(name, layout.focus | point)
                last = np.flatnonzero(np.isfinite(values))[-1:].tolist()
                style = canvas.style(layout, roles, point)
                axes.plot(layout.data[ITERATION_AXIS], values, markevery=last, **style)
            if (layout.values(name) > 0).any():
                canvas.make_logarithmic(axes.yaxis)
            canvas.set_title(axes, title)
            canvas.set_label(axes.xaxis, "iteration", None)
            canvas.set_label(axes.yaxis, label, None)
        canvas.add_legend(figure, canvas.key(layout, roles))

    reading = "With errors as stated, the least cost is near half the number of observations."
    if "start_error" in shown:
        reading += " The last point of the start's error is the analysis error."
    if left_out := np.nanmax(layout.values("observations_left_out")):
        reading += f" Observations left out: up to {left_out:.0f}; each member's log says why."
    return canvas.Chart(draw, 3.9, reading, layout.describe(roles.held))


def sensitivity_in_time(layout: Layout) -> canvas.Chart | None:
    if not layout.has("sensitivity_size"):
        return None
    points, held = _side_by_side(layout)
    size, unit = (3600, "h") if layout.data[ADJOINT_AXIS].max() >= _HOURS_FROM else (1, "s")
    whole, flipping = canvas.GREY, canvas.COLOURS[1]

    def draw(figure: FigureBase) -> None:
        grid = canvas.panels(figure, 2, len(points), sharex=True, sharey="row")
        for (upper, lower), point in zip(grid.T, points, strict=True):
            place = layout.focus | point
            times, noise = (layout.values(n, place) for n in (ADJOINT_AXIS, "sensitivity_noise"))
            trace = layout.values("sensitivity_trace", place)
            upper.plot(times / size, trace, color=canvas.COLOURS[0], linewidth=1)
            lower.plot(times / size, layout.values("sensitivity_size", place), color=whole)
            lower.plot(times / size, layout.values("sensitivity_flipping", place), color=flipping)
            canvas.set_title(upper, field_maps.panel_title(layout, point))
            canvas.set_title(lower, f"noise {noise:.2g}" if np.isfinite(noise) else "")
            canvas.set_label(lower.xaxis, "time", unit)
        if (largest := max(axes.dataLim.y1 for axes in grid[1])) > 0:
            least = max(min(axes.dataLim.y0 for axes in grid[1]), _LEAST_SHARE * largest)
            grid[1, 0].set_ylim(least / 1.5, 1.5 * largest)
            canvas.make_logarithmic(grid[1, 0].yaxis)
        canvas.set_label(grid[0, 0].yaxis, "sensitivity at the middle", None)
        canvas.set_label(grid[1, 0].yaxis, "size over the whole state", None)
        entries = [(whole, "the sensitivity"), (flipping, "its part that flips sign each step")]
        canvas.add_legend(figure, [(Line2D([], [], color=own), text) for own, text in entries])

    reading = (
        "The sensitivity of the first guess's cost to each time level, per standard deviation. "
        "The adjoint runs from right to left, and each observation gives it a kick. A zigzag is "
        "the computational mode, which lives on unless the scheme damps it. The noise is the "
        "flipping part's share over the window; lower is better."
    )
    return canvas.Chart(draw, 5.6, reading, held)


def sensitivity_field(layout: Layout) -> canvas.Chart | None:
    names = (name for name in map(str, layout.data.data_vars) if name.endswith(SENSITIVITY_SUFFIX))
    name = next(filter(layout.has, names), None)
    if name is None or not layout.has_grid:
        return None
    chart = field_maps.side_by_side(layout, name, layout.roles(None).colour)
    reading = (
        "How the first guess's cost changes per standard deviation added at one point of the "
        f"start. Each scheme's is the exact gradient of its own run. {chart.reading}"
    )
    return canvas.Chart(chart.draw, 3.6, reading, chart.held)


def _side_by_side(layout: Layout) -> tuple[list[Point], str]:
    """A panel for each scheme, and in words where the other settings are held."""
    across = layout.roles(None).colour
    held = {name: layout.focus[name] for name in layout.varied if name != across}
    return canvas.thinned(layout.points([across]), _MOST_PANELS), layout.describe(held)
