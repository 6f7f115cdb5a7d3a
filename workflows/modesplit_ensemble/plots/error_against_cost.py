"""Error against cost, for every member at once. The page draws the same from a `Scatter`."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from modesplit_ensemble.advice.choices import POINTWISE_MEASURES, Choice, judged_statistics
from modesplit_ensemble.advice.ranking import Ranking, front
from modesplit_ensemble.plots import canvas
from modesplit_ensemble.plots.convergence_orders import error_units
from modesplit_ensemble.plots.layout import Layout, Point, Roles, readable_units

RECOMMENDED: dict[str, Any] = {
    "marker": "o",
    "markersize": 15,
    "markerfacecolor": "none",
    "markeredgewidth": 1.8,
    "color": canvas.INK,
    "linestyle": "",
    "zorder": 5,
}
COST_LABEL = "cost (counted work)"
READING = (
    "Each mark is a member that is ok, with its replicas taken together; lower left is better. A "
    "grey cross is excluded at any tolerance, because it has a warning or its scheme is unsafe in "
    "a long run. A front joins those of the others that no cheaper one beats, for each staggering "
    "and problem. The recommended member is the cheapest on its front at or under the dotted "
    "line. The height is the smallest tolerance that the member meets: for error, the largest of "
    "error, time_error and grid_error, since the two parts can cancel; for a statistic, the far "
    "end of the confidence interval of its change. The axis is logarithmic but for its tick at 0."
)
_EXCLUDED: dict[str, Any] = {"marker": "x", "color": "#9AA5B1", "markersize": 5.5, "linestyle": ""}
_FRONT: dict[str, Any] = {"color": canvas.GREY, "linewidth": 1, "zorder": 1}
_MOST_NAMED = 6
_ZERO_BELOW_THE_REST = 4


class Scatter:
    """The choices that have a place in the figure for one measure, and their fronts."""

    def __init__(self, layout: Layout, measure: str) -> None:
        ranking = Ranking(layout.comparison, measure)
        self.choices = ranking.choices
        self.shown = [choice for choice in ranking.ranked if _has_a_place(choice)]
        fronts = (
            front(choice for choice in contest.ranked if choice.is_sound and _has_a_place(choice))
            for contest in ranking.contests
        )
        self.fronts = [own for own in fronts if own]
        self.label = _label(layout, measure)
        heights = [choice.judged_error for choice in self.shown]
        tolerance = layout.advice.tolerance if layout.advice else 1.0
        self.has_zero = 0 in heights
        self.floor = min([tolerance, *filter(None, heights)]) / _ZERO_BELOW_THE_REST

    def height(self, choice: Choice) -> float:
        return choice.judged_error or self.floor

    def places(self, choices: list[Choice]) -> tuple[list[float], list[float]]:
        return [choice.cost for choice in choices], [self.height(choice) for choice in choices]


def scatter_roles(layout: Layout) -> Roles:
    """The step needs no colour unless it alone is swept, since the cost shows it."""
    return layout.roles(layout.along if len(layout.varied) > 1 else None)


def sound_keys(layout: Layout) -> list[Point]:
    """The swept values that the legend names. One whose members are all excluded has no mark."""
    choices = layout.advice.choices if layout.advice else []
    sound = [layout.locate(c.where) for c in choices if c.status == "ok" and not c.objection]
    keyed = canvas.keyed_points(layout, scatter_roles(layout))
    return [point for point in keyed if any(point.items() <= place.items() for place in sound)]


def cost(layout: Layout) -> canvas.Chart | None:
    advice = layout.advice
    if not (advice and layout.varied and advice.measure in layout.comparison):
        return None
    scatter = Scatter(layout, advice.measure)
    if not scatter.shown:
        return None

    def draw(figure: FigureBase) -> None:
        axes = canvas.panels(figure, 1, 1)[0, 0]
        entries = _draw_members(axes, layout, scatter)
        for own in scatter.fronts:
            axes.plot(*scatter.places(own), label="front", **_FRONT)
        if scatter.fronts:
            entries.append((Line2D([], [], **_FRONT), "front"))
        level = axes.axhline(advice.tolerance, color=canvas.INK, linestyle=":", linewidth=1.2)
        entries.append((level, f"tolerance, {advice.tolerance:g}"))
        axes.margins(0.12, 0.14)
        if ringed := [choice for choice in scatter.shown if choice.where in advice.recommended]:
            entries.append((axes.plot(*scatter.places(ringed), **RECOMMENDED)[0], "recommended"))
        for choice in ringed[:_MOST_NAMED]:
            point = layout.locate(choice.where)
            axes.annotate(
                canvas.literal(layout.label({name: point[name] for name in layout.varied}), 36),
                (choice.cost, scatter.height(choice)),
                (0, -19),
                textcoords="offset points",
                ha="center",
                fontsize=canvas.FONT_SIZE - 1,
                color=canvas.INK,
            )
        canvas.make_logarithmic(axes.xaxis)
        canvas.make_logarithmic(axes.yaxis)
        if scatter.has_zero:
            ticks = [
                own for own in axes.get_yticks() if 2 * scatter.floor < own < axes.get_ylim()[1]
            ]
            axes.set_yticks([scatter.floor, *ticks], ["0", *map(canvas.number, ticks)])
        canvas.set_label(axes.xaxis, COST_LABEL, None)
        canvas.set_label(axes.yaxis, canvas.literal(scatter.label, 60), None)
        canvas.add_legend(figure, entries)

    return canvas.Chart(draw, 4.4, READING)


def _draw_members(axes: Axes, layout: Layout, scatter: Scatter) -> canvas.Entries:
    roles = scatter_roles(layout)
    sound = [(choice, layout.locate(choice.where)) for choice in scatter.shown if choice.is_sound]
    for point in layout.points([roles.colour, roles.dash]):
        own = [choice for choice, place in sound if point.items() <= place.items()]
        style = canvas.style(layout, roles, point)
        style.update(linestyle="", markersize=6)
        axes.plot(*scatter.places(own), **style)
    entries = canvas.key(layout, roles, sound_keys(layout), linestyle="")
    if excluded := [choice for choice in scatter.shown if choice.objection]:
        entries.append((axes.plot(*scatter.places(excluded), **_EXCLUDED)[0], "excluded"))
    canvas.mark_warnings(axes, *scatter.places([own for own in excluded if own.warning]))
    return entries


def _has_a_place(choice: Choice) -> bool:
    return choice.cost > 0 and math.isfinite(choice.judged_error)


def _label(layout: Layout, measure: str) -> str:
    if measure in judged_statistics(layout.comparison):
        return f"{measure}: bound on relative change"
    if measure in POINTWISE_MEASURES:
        return measure + " or its larger part" * (measure == "error") + error_units(layout, measure)
    units = layout.units(measure)
    return f"|{measure}|" + f" ({readable_units(units)})" * bool(units)
