"""The measures that a user has written: numbers along the sweep, and arrays as lines or maps."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import FigureBase

from modesplit_ensemble.plots import canvas, field_maps, measures
from modesplit_ensemble.plots.layout import Layout, Point
from modesplit_ensemble.results.alignment import INDEX_SUFFIX
from modesplit_ensemble.results.labels.units import unit_of_run

_MOST_PANELS = 3
_MOST_MARKED = 30


def own_measure(layout: Layout, name: str) -> canvas.Chart | None:
    """A figure for one measure, or None if no member has a value of it."""
    if not layout.has(name):
        return None
    axes = [str(axis) for axis in layout.data[name].dims if axis not in layout.sizes]
    if not axes:
        reading = "A mark is the mean of any replicas, and a bar spans their range."
        return measures.row_of(layout, [measures.as_it_is(layout, name)], reading)
    longest = sorted(axes, key=layout.data.sizes.__getitem__)[-2:]
    kept = [axis for axis in axes if axis in longest and layout.data.sizes[axis] > 1] or axes[:1]
    chart = _lines(layout, name, kept[0]) if len(kept) == 1 else _maps(layout, name, axes, kept)
    if cut := [axis for axis in axes if axis not in kept and layout.data.sizes[axis] > 1]:
        return replace(chart, reading=f"{chart.reading} It is cut at the first {', '.join(cut)}.")
    return chart


def _lines(layout: Layout, name: str, along: str) -> canvas.Chart:
    roles = layout.roles(None)

    def draw(figure: FigureBase) -> None:
        axes = canvas.panels(figure, 1, 1)[0, 0]
        for point in layout.points([roles.colour, roles.dash]):
            place = roles.held | point
            values, style = layout.mean(name, place).ravel(), canvas.style(layout, roles, point)
            if values.size > _MOST_MARKED:
                style["markevery"] = 0.1
            positions = _mark_axis(axes.xaxis, layout, along, place)
            axes.plot(positions, values, **style)
            if layout.is_warned(place):
                canvas.mark_warnings(axes, positions[-1:], values[-1:])
        canvas.set_label(axes.yaxis, canvas.literal(name), layout.units(name) or None)
        canvas.add_legend(figure, canvas.key(layout, roles))

    reading = "Each curve is a member, or the mean of its replicas."
    return canvas.Chart(draw, 3.7, reading, layout.describe(roles.held))


def _maps(layout: Layout, name: str, own: list[str], kept: list[str]) -> canvas.Chart:
    cut = tuple(slice(None) if axis in kept else 0 for axis in own)
    measured = [point for point in layout.nearest if np.isfinite(layout.mean(name, point)).any()]
    points = (measured or layout.nearest)[:_MOST_PANELS]
    maps = np.ma.masked_invalid([layout.mean(name, point)[cut] for point in points])
    low, high = (maps.min(), maps.max()) if maps.count() else (0, 1)
    colours = field_maps.colour_map(field_maps.SIGNED if low < 0 < high else "matter")
    if low < 0 < high:
        low, high = -max(-low, high), max(-low, high)

    def draw_map(axes: Axes, point: Point, values: np.ndarray) -> None:
        y, x = (
            _mark_axis(axis, layout, along, point)
            for axis, along in zip((axes.yaxis, axes.xaxis), kept, strict=True)
        )
        canvas.set_title(axes, layout.label(point) + " (warning)" * layout.is_warned(point))
        rows, columns = np.isfinite(y), np.isfinite(x)
        if rows.any() and columns.any():
            known = x[columns], y[rows], values[rows][:, columns]
            axes.pcolormesh(*known, cmap=colours, vmin=low, vmax=high, rasterized=True)

    def draw(figure: FigureBase) -> None:
        row = canvas.panels(figure, 1, len(points))[0]
        for axes, point, values in zip(row, points, maps, strict=True):
            draw_map(axes, point, values)
        field_maps.add_colour_bar(figure, row, canvas.literal(name), layout.units(name) or None)

    reading = "Each panel is a member, or the mean of its replicas. The panels share one scale."
    if len(measured) > len(points):
        reading += f" Of {len(measured)} members, these are the nearest to the recommended one."
    return canvas.Chart(draw, 3.9, reading)


def _mark_axis(axis: Axis, layout: Layout, dimension: str, place: Point) -> np.ndarray:
    """Label an axis for one of the measure's dimensions, and return the positions along it."""
    name = dimension.removesuffix(INDEX_SUFFIX)
    positions, units = np.arange(layout.data.sizes[dimension], dtype=float), ""
    if name in layout.data.coords and layout.is_numeric(name):
        positions, units = layout.mean(name, place), layout.units(name)
        if units == "s" or units.startswith("seconds "):
            units, size = unit_of_run(np.nanmax(layout.values(name)))
            positions = positions / size
        elif units == "m" and name[0] in "xy" and np.isfinite(positions).any():
            positions, label = field_maps.scaled_axis(name, positions, units)
            canvas.set_label(axis, label, None)
            return positions
    elif name in layout.data.coords and layout.data[name].ndim == 1:
        shown = canvas.thinned(range(positions.size))
        labels = layout.data[name].to_numpy()
        axis.set_ticks(shown, [canvas.literal(str(labels[n]), 20) for n in shown])
    canvas.set_label(axis, canvas.literal(name), units or None)
    return positions
