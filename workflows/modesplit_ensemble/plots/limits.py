"""The stability map: each run's outcome against its step, over what the analysis predicts."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import FigureBase
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator

from modesplit.analysis.quantities import FAST_GROWTH
from modesplit_ensemble.plots import canvas, curves
from modesplit_ensemble.plots.error_against_cost import RECOMMENDED
from modesplit_ensemble.plots.layout import Layout, Point
from modesplit_ensemble.results.flow_strength import far_from_rest
from modesplit_ensemble.results.labels.units import step_unit
from modesplit_ensemble.results.limits import state_of, step_text
from modesplit_ensemble.results.member_warnings import GROWTH_TOLERANCE

_MOST_ROWS = 40
_HALF_BAR = 0.36
_MARGIN = 1.5
# A limit further than this from every step is written beside its row, but not brought into view.
_REACH = 30
_STABLE, _GROWS, _FAST, _RESONANCE = _BANDS = (
    ("predicted stable", "#D3E8F5"),
    ("grows slowly", "#FBE6CF"),
    (f"grows by over {FAST_GROWTH:.0%} a step", "#F0B48A"),
    ("resonance", "#CC79A7"),
)
_MARKS: dict[str, dict[str, Any]] = {
    "ok": {"marker": "o", "color": canvas.COLOURS[0], "markersize": 6},
    "unstable": {"marker": "X", "color": "#8F2D00", "markersize": 8},
    "failed": {"marker": "s", "color": "black", "markerfacecolor": "none"},
    "skipped": {"marker": "_", "color": canvas.GREY},
}
_LIMITS: dict[str, tuple[str, dict[str, Any]]] = {
    "max_stable_dt": ("predicted limit", {"marker": "|", "markersize": 14, "markeredgewidth": 2}),
    "blow_up_dt": ("predicted blow-up", {"marker": "4", "markersize": 13, "markeredgewidth": 1.6}),
    "searched_max_stable_dt": ("limit found by running", {"marker": "d", "fillstyle": "none"}),
}


def stability(layout: Layout) -> canvas.Chart | None:
    rows, held = _rows(layout)
    places = [row | held for row in rows]
    span = _span(layout, places)
    if span is None:
        return None
    predicted = (
        "max_stable_dt" in layout.data and not np.isnan(layout.values("max_stable_dt")).all()
    )
    footing = _footing(layout) if predicted else ""

    def draw(figure: FigureBase) -> None:
        axes = canvas.panels(figure, 1, 1)[0, 0]
        axes.set(xlim=span, ylim=(len(rows) - 0.5, -0.5))
        canvas.make_logarithmic(axes.xaxis)
        entries = _draw_outcomes(axes, layout, places) + _draw_limits(axes, layout, places)
        shown = canvas.thinned(range(len(rows)), _MOST_ROWS)
        labels = [layout.label(rows[n]) or layout.title for n in shown]
        canvas.set_label(axes.yaxis, ", ".join(rows[0]), None)
        axes.set_yticks(shown, [canvas.literal(label) for label in labels])
        axes.tick_params(axis="y", length=0)
        axes.grid(not predicted, axis="y")
        if predicted:
            axes.set_title(footing, loc="left", fontsize=canvas.FONT_SIZE, color=canvas.INK)
            entries += _draw_bands(axes, layout, places, span)
            if any(_verdict(layout, places[n]).endswith("*") for n in shown):
                entries.append((Patch(visible=False), "* grows slowly at any step"))
            for n in shown:
                axes.annotate(
                    canvas.literal(_verdict(layout, places[n])),
                    (1.01, n),
                    xycoords=("axes fraction", "data"),
                    va="center",
                    fontsize=canvas.FONT_SIZE - 0.5,
                    color=canvas.INK,
                )
        canvas.set_label(axes.xaxis, "step taken", _mark_steps(axes, layout, span))
        canvas.add_legend(figure, entries)

    reading = (
        "Each row is a combination of settings, and each mark the outcome of a run at its step."
    )
    if predicted:
        allowed = layout.data.attrs.get("tolerance", GROWTH_TOLERANCE)
        reading += (
            " The bar behind is predicted. On the right are the step at which slow growth begins, "
            "then the step of the blow-up if it is known and differs, and the process that sets "
            "them. Choose a step in the blue, where no mode grows by more than "
            f"{canvas.number(allowed)} a step: a run beyond it may end ok only because it is too "
            f"short for the growth to show. {' '.join(footing.splitlines())}"
        )
    height = 1.1 + 0.25 * predicted + 0.27 * max(2, min(len(rows), _MOST_ROWS))
    height += 0.2 * len(footing.splitlines())
    return canvas.Chart(draw, height, reading, layout.describe(held))


def _footing(layout: Layout) -> str:
    """The state for which the limits were predicted, and whether the members stayed near it."""
    known = layout.values("linearised_about").flat if "linearised_about" in layout.data else ()
    states = sorted({str(state) for state in known if state}) or [state_of({})]
    state = states[0] if len(states) == 1 else "each row's own state of rest or uniform flow"
    caution = "\nThis flow is far from that, and may blow up sooner." * far_from_rest(layout.data)
    return f"The limits are linearised about {state}.{caution}"


def _mark_steps(axes: Axes, layout: Layout, span: tuple[float, float]) -> str:
    """Ticks at the swept steps, or else at round ones. Returns the labels' unit."""
    if layout.step_dimension and layout.step_setting:
        return curves.mark_values(axes, np.unique(layout.data[layout.step_setting]), "s")
    unit, size = step_unit(layout.data)
    low, high = np.divide(span, size)
    ticks = np.asarray(
        LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)).tick_values(low, high)
    )
    ticks = ticks[(ticks >= low) & (ticks <= high)]
    axes.set_xticks(ticks * size, [canvas.number(tick) for tick in ticks])
    return unit


def _rows(layout: Layout) -> tuple[list[Point], Point]:
    """A row for each combination of as many dimensions as fit, and where the rest are held."""
    across = layout.step_dimension
    if across and len(layout.settings_on(across)) > 1:
        across = None  # The limit moves with the settings that vary with the step.
    roles = layout.roles(across, panels=True)
    shown: list[str] = []
    for name in filter(None, (roles.colour, roles.panel, roles.dash, *roles.held)):
        if not shown or math.prod(layout.sizes[n] for n in (*shown, name)) <= _MOST_ROWS:
            shown.insert(0, name)
    return layout.points(shown), {
        name: layout.focus[name] for name in layout.varied if name not in (*shown, across)
    }


def _on_row(layout: Layout, values: np.ndarray, place: Point) -> np.ndarray:
    return values[(*(place.get(name, slice(None)) for name in layout.sweep), ...)].ravel()


def _steps(layout: Layout, place: Point) -> np.ndarray:
    """A member that never ran, in a sweep of other settings, stands at the others' step."""
    steps = _on_row(layout, layout.steps, place)
    return np.where(np.isnan(steps), np.fmax.reduce(layout.steps, axis=None), steps)


def _least(layout: Layout, name: str, place: Point) -> float:
    if name not in layout.data:
        return np.nan
    return float(np.fmin.reduce(layout.values(name, place), axis=None))


def _analysed(layout: Layout, name: str, place: Point) -> np.ndarray:
    """A result of the analysis, from the point of a row that has the row's limit."""
    limits = layout.values("max_stable_dt", place)
    position = np.argmin(np.where(np.isnan(limits), np.inf, np.minimum(limits, 1e300)))
    return np.asarray(layout.values(name, place)[np.unravel_index(position, limits.shape)])


def _span(layout: Layout, places: list[Point]) -> tuple[float, float] | None:
    steps = np.concatenate([_steps(layout, place) for place in places])
    limits = np.array([_least(layout, name, place) for name in _LIMITS for place in places])
    steps, limits = (each[np.isfinite(each) & (each > 0)] for each in (steps, limits))
    if steps.size:
        limits = limits[(limits > steps.min() / _REACH) & (limits < steps.max() * _REACH)]
    seen = np.concatenate([steps, limits])
    return (seen.min() / _MARGIN, seen.max() * _MARGIN) if seen.size else None


def _draw_outcomes(axes: Axes, layout: Layout, places: list[Point]) -> canvas.Entries:
    if "status" not in layout.data:
        return []
    steps = np.array([_steps(layout, place) for place in places])
    statuses = np.array([layout.values("status", place).ravel() for place in places])
    entries: canvas.Entries = []
    for status, mark in _MARKS.items():
        rows, columns = np.nonzero(statuses == status)
        if rows.size:
            (line,) = axes.plot(steps[rows, columns], rows, linestyle="", zorder=4, **mark)
            entries.append((line, status))
    rows, columns = np.nonzero([_on_row(layout, layout.warned, place) for place in places])
    canvas.mark_warnings(axes, steps[rows, columns], rows)
    rings = [
        (_steps(layout, best)[0], row)
        for best in layout.recommended
        for row, place in enumerate(places)
        if place.items() <= best.items()
    ]
    if rings:
        entries.append((axes.plot(*np.transpose(rings), **RECOMMENDED)[0], "recommended"))
    return entries


def _draw_limits(axes: Axes, layout: Layout, places: list[Point]) -> canvas.Entries:
    entries: canvas.Entries = []
    for name, (label, mark) in _LIMITS.items():
        limits = np.array([_least(layout, name, place) for place in places])
        if (rows := np.flatnonzero(np.isfinite(limits) & (limits > 0))).size:
            (line,) = axes.plot(limits[rows], rows, linestyle="", color=canvas.INK, **mark)
            entries.append((line, label))
    return entries


def _draw_bands(
    axes: Axes, layout: Layout, places: list[Point], span: tuple[float, float]
) -> canvas.Entries:
    boxes: dict[tuple[str, str], list[Any]] = {band: [] for band in _BANDS}
    for row, place in enumerate(places):
        for band, start, end in _bands(layout, place):
            left, right = np.clip((start, end), *span)
            if right > left:
                top, bottom = row - _HALF_BAR, row + _HALF_BAR
                boxes[band].append([(left, top), (right, top), (right, bottom), (left, bottom)])
    entries: canvas.Entries = []
    for (label, colour), own in boxes.items():
        if own:
            # An edge keeps a resonance in sight however narrow it is.
            axes.add_collection(PolyCollection(own, color=colour, linewidth=0.6, zorder=0.6))
            entries.append((Patch(color=colour), label))
    return entries


def _bands(layout: Layout, place: Point) -> list[tuple[tuple[str, str], float, float]]:
    limit = _least(layout, "max_stable_dt", place)
    bands = [(_STABLE, 0.0, limit), (_GROWS, limit, np.inf)]
    if "blow_up_dt" in layout.data:
        bands.append((_FAST, _least(layout, "blow_up_dt", place), np.inf))
    elif "scan_growth" in layout.data:
        steps, growth = _growth(layout, place)
        fast = growth > FAST_GROWTH
        edges = np.flatnonzero(np.diff(fast, prepend=False, append=False)).reshape(-1, 2)
        for first, last in edges:
            bands.append((_FAST, steps[first], np.inf if last == fast.size else steps[last - 1]))
    if "resonance_start" in layout.data:
        ends = (_analysed(layout, f"resonance_{end}", place) for end in ("start", "end"))
        bands += [(_RESONANCE, start, end) for start, end in zip(*ends, strict=True)]
    return bands


def _growth(layout: Layout, place: Point) -> tuple[np.ndarray, np.ndarray]:
    """Ascending steps and the growth at each: the scan's, and the members' own beyond its end."""
    steps, growth = (_analysed(layout, name, place) for name in ("scan_dt", "scan_growth"))
    if "predicted_growth" in layout.data:
        steps = np.append(steps, _steps(layout, place))
        growth = np.append(growth, layout.values("predicted_growth", place))
    known = np.flatnonzero(np.isfinite(steps) & ~np.isnan(growth))
    known = known[np.argsort(steps[known])]
    return steps[known], growth[known]


def _verdict(layout: Layout, place: Point) -> str:
    limit = _least(layout, "max_stable_dt", place)
    if not np.isfinite(limit):
        return "no limit" if limit > 0 else ""
    process, fast_process, always, method = (
        _analysed(layout, name, place).item() if name in layout.data else ""
        for name in ("limiting_process", "blow_up_process", "grows_at_any_dt", "stability_method")
    )
    about = "about " if str(method).startswith("local") else ""
    unit, blow_up = step_unit(layout.data), _least(layout, "blow_up_dt", place)
    steps = dict.fromkeys(step_text(dt, unit) for dt in (limit, blow_up) if np.isfinite(dt))
    processes = dict.fromkeys(filter(None, (process, fast_process)))
    verdict = f"{about}{' / '.join(steps)}: {' / '.join(processes)}"
    return verdict.removesuffix(": ") + "*" * bool(always)
