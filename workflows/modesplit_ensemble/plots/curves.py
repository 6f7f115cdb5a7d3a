"""A measure drawn along one swept dimension, with a curve for each of the others' values."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from modesplit_ensemble.plots import canvas
from modesplit_ensemble.plots.layout import Layout, Point, Roles, value_text
from modesplit_ensemble.results.labels.units import unit_for
from modesplit_ensemble.sweep.expansion import REPLICA

_MOST_TICKS = 6
_LOGARITHMIC_RATIO = 4


class Curve(NamedTuple):
    """`y` has a column for each replica. `warned` is true where any of them has a warning."""

    point: Point
    x: np.ndarray
    y: np.ndarray
    warned: np.ndarray


def curves(layout: Layout, roles: Roles, values: np.ndarray, panel: Point) -> Iterator[Curve]:
    """`values` is on all the swept dimensions."""
    along = layout.along
    for point in layout.points([roles.colour, roles.dash]):
        place = roles.held | panel | point
        y = _rows(layout, values, place)
        if along and along == layout.step_dimension:
            x = np.fmax.reduce(_rows(layout, layout.steps, place), axis=1)
        else:
            x = _positions(layout)
        order = np.argsort(x)
        warned = _rows(layout, layout.warned, place)[order]
        yield Curve(point, x[order], y[order], np.asarray(warned.any(axis=1)))


def draw(axes: Axes, layout: Layout, roles: Roles, curve: Curve) -> Line2D:
    """The mean of the replicas, with a bar across their range."""
    style = canvas.style(layout, roles, curve.point)
    if not is_continuous(layout):
        style["linestyle"] = ""
    mean = curve.y.mean(axis=1)
    (line,) = axes.plot(curve.x, mean, **style)
    canvas.mark_warnings(axes, curve.x[curve.warned], mean[curve.warned])
    if curve.y.shape[1] > 1:
        axes.vlines(curve.x, curve.y.min(axis=1), curve.y.max(axis=1), color=style["color"], lw=1)
    return line


def is_continuous(layout: Layout) -> bool:
    along = layout.along
    return along is not None and (along == layout.step_dimension or layout.is_numeric(along))


def mark_along(axes: Axes, layout: Layout, labelled: bool = True) -> None:
    """The horizontal axis, with a tick at each swept value."""
    along = layout.along
    if along is None:
        axes.set_xticks([0], ["this run"])
        return
    name = layout.step_setting if along == layout.step_dimension else along
    assert name
    values, units = layout.data[name].to_numpy(), None
    if is_continuous(layout):
        ticks = np.unique(values)
        if ticks[0] > 0 and ticks[-1] >= _LOGARITHMIC_RATIO * ticks[0]:
            canvas.make_logarithmic(axes.xaxis)
        units = mark_values(axes, ticks, layout.units(name))
    else:
        shown = canvas.thinned(range(values.size), 2 * _MOST_TICKS)
        texts = [canvas.literal(value_text(values.item(n)), 20) for n in shown]
        slanted = sum(map(len, texts)) > 24
        axes.set_xticks(shown, texts, rotation=35 * slanted, ha="right" if slanted else "center")
        axes.set_xlim(-0.5, values.size - 0.5)
    if labelled:
        text = "step taken" if name == layout.step_setting else name
        if others := [other for other in layout.settings_on(along) if other != name]:
            text = f"with {', '.join(others)}: {text}"
        canvas.set_label(axes.xaxis, text, units)


def mark_values(axes: Axes, values: np.ndarray, units: str) -> str:
    """Ticks at these values, less those that would crowd others. Returns the labels' units."""
    units, size = unit_for(values) if units == "s" else (units, 1.0)
    places = axes.xaxis.get_transform().transform(values.astype(float))
    room = np.ptp(places) / (_MOST_TICKS + 1)
    kept = [0]
    for position in range(1, values.size):
        if places[position] - places[kept[-1]] >= room:
            kept.append(position)
    axes.set_xticks(values[kept], [canvas.number(float(f"{v / size:.4g}")) for v in values[kept]])
    return units


def _positions(layout: Layout) -> np.ndarray:
    if layout.along is None:
        return np.zeros(1)
    values = layout.data[layout.along].to_numpy()
    return values if is_continuous(layout) else np.arange(values.size)


def _rows(layout: Layout, values: np.ndarray, place: Point) -> np.ndarray:
    """A row for each position along the axis, and a column for each replica."""
    kept = [name for name in layout.sweep if name in (layout.along, REPLICA)]
    part = values[(*(slice(None) if n in kept else place.get(n, 0) for n in layout.sweep), ...)]
    part = part.T if kept[:1] == [REPLICA] else part
    return part.reshape(layout.sizes.get(layout.along or "", 1), -1)
