"""Error against cost, for every member at once."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from modesplit_ensemble.plots import canvas
from modesplit_ensemble.plots.layout import Layout, Point
from modesplit_ensemble.plots.orders import error_units
from modesplit_ensemble.sweep import REPLICA

RECOMMENDED: dict[str, Any] = {
    "marker": "o",
    "markersize": 15,
    "markerfacecolor": "none",
    "markeredgewidth": 1.8,
    "color": canvas.INK,
    "linestyle": "",
    "zorder": 5,
}
_COSTS = {"cost": "counted work", "stepping_seconds": "wall time of the stepping"}
_MOST_NAMED = 6


def cost(layout: Layout) -> canvas.Chart | None:
    advice = layout.advice
    name = next(filter(layout.has, _COSTS), None)
    if not (advice and name and layout.varied and layout.has(advice.measure)):
        return None
    costs, errors = layout.values(name), layout.values(advice.measure)
    if not ((costs > 0) & (errors > 0)).any():
        return None
    roles = layout.roles(layout.along if len(layout.varied) > 1 else None)

    def places(points: Sequence[Point]) -> list[list[float]]:
        """Where the mean of each point's replicas lies."""
        return [[layout.values(n, p).mean() for p in points] for n in (name, advice.measure)]

    def draw(figure: FigureBase) -> None:
        axes = canvas.panels(figure, 1, 1)[0, 0]
        for point in layout.points([roles.colour, roles.dash]):
            axes.plot(
                layout.values(name, point).ravel(),
                layout.values(advice.measure, point).ravel(),
                **canvas.style(layout, roles, point) | {"linestyle": "", "markersize": 6},
            )
        entries = canvas.key(layout, roles, linestyle="")
        if front := [layout.locate(settings) for settings in advice.front]:
            line = {"color": canvas.GREY, "linewidth": 1, "zorder": 1}
            entries.append((axes.plot(*places(front), **line)[0], "front"))
            if len(front) <= _MOST_NAMED:
                for point, *place in zip(front, *places(front), strict=True):
                    _name(axes, layout.label({n: point[n] for n in layout.varied}), place)
        level = axes.axhline(advice.tolerance, color=canvas.INK, linestyle=":", linewidth=1.2)
        entries.append((level, f"tolerance, {advice.tolerance:.3g}"))
        axes.margins(0.12, 0.14)
        if layout.best is not None:
            entries.append((axes.plot(*places([layout.best]), **RECOMMENDED)[0], "recommended"))
        canvas.make_logarithmic(axes.xaxis)
        canvas.make_logarithmic(axes.yaxis)
        canvas.set_label(axes.xaxis, f"{name}: {_COSTS[name]}", layout.units(name))
        canvas.set_label(axes.yaxis, advice.measure + error_units(layout, advice.measure), None)
        canvas.add_legend(figure, entries)

    reading = (
        f"Each mark is a {'replica' if REPLICA in layout.sizes else 'member'} that is ok; lower "
        "left is better. The front joins the members that no cheaper one beats. The "
        "recommended one is the cheapest under the dotted line, leaving out any that would blow "
        "up in a longer run, or whose error is small only because step and grid cancel."
    )
    return canvas.Chart(draw, 4.4, reading)


def _name(axes: Axes, text: str, place: Sequence[float]) -> None:
    axes.annotate(
        canvas.literal(text, 36),
        (place[0], place[1]),
        (0, -19),
        textcoords="offset points",
        ha="center",
        fontsize=canvas.FONT_SIZE - 1,
        color=canvas.INK,
    )
