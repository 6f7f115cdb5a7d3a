"""What the schemes do to the tide: its size and error along the sweep, and a cotidal chart."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from modesplit.statistics.harmonics import complex_amplitude
from modesplit.statistics.names import (
    CONSTITUENT_AXIS,
    TIDE_AMPLITUDE,
    TIDE_ERROR,
    TIDE_PHASE,
    TIDE_SIZE,
)
from modesplit_ensemble.plots import canvas, field_maps, measures
from modesplit_ensemble.plots.layout import Layout, Point

_MOST_PANELS = 3
_DEGREES_BETWEEN_LINES = 30


def along_the_sweep(layout: Layout) -> canvas.Chart | None:
    """The tide's rms amplitude, and its error if there is a reference."""
    if not layout.has(TIDE_SIZE):
        return None
    shown = [measures.as_it_is(layout, TIDE_SIZE)]
    reading = (
        "The rms amplitude is taken over the water and over the constituents that the run "
        "separates. A scheme that damps the tide lowers it."
    )
    if layout.has(TIDE_ERROR):
        shown.append(measures.Measure(TIDE_ERROR, "relative distance", layout.values(TIDE_ERROR)))
        reading += " The error counts amplitude and phase together, against the reference run."
    return measures.row_of(layout, shown, reading)


def cotidal_chart(layout: Layout) -> canvas.Chart | None:
    """The largest constituent's amplitude and phase, for the members nearest to the focus."""
    if not layout.has(TIDE_AMPLITUDE) or CONSTITUENT_AXIS not in layout.data.dims:
        return None
    members = ((point, _tide(layout, point)) for point in layout.nearest)
    shown = [own for own in members if np.isfinite(own[1]).any()][:_MOST_PANELS]
    if not shown or shown[0][1].ndim != 3:
        return None
    largest = int(np.nansum(np.abs(shown[0][1]) ** 2, axis=(1, 2)).argmax())
    label = f"{layout.data[CONSTITUENT_AXIS].to_numpy()[largest]} amplitude"
    top = np.nanmax([np.abs(tide[largest]) for _, tide in shown], initial=0.0) or 1.0
    least = np.nanmin([np.abs(tide[largest]) for _, tide in shown], initial=0.99 * top)
    is_map = min(shown[0][1].shape[1:]) > 1

    def draw(figure: FigureBase) -> None:
        row = canvas.panels(figure, 1, len(shown))[0]
        for axes, (point, tide) in zip(row, shown, strict=True):
            canvas.set_title(axes, layout.label(point) + " (warning)" * layout.is_warned(point))
            (x, x_label), (y, y_label) = _positions(layout, point)
            if is_map:
                _draw_map(axes, x, y, tide[largest], (least, top))
                canvas.set_label(axes.xaxis, x_label, None)
                canvas.set_label(axes.yaxis, y_label, None)
                continue
            line, line_label = (x, x_label) if x.size >= y.size else (y, y_label)
            axes.plot(line.ravel(), np.abs(tide[largest]).ravel(), color=canvas.COLOURS[0])
            axes.set_ylim(0, 1.05 * top)
            canvas.set_label(axes.xaxis, line_label, None)
            canvas.set_label(axes.yaxis, label, "m")
        field_maps.add_colour_bar(figure, row, label, "m")

    reading = "Each panel is a member's largest constituent, and the panels share one scale."
    if is_map:
        reading += f" The lines join places of equal phase, every {_DEGREES_BETWEEN_LINES} degrees."
    return canvas.Chart(draw, 3.9, reading)


def _tide(layout: Layout, point: Point) -> np.ndarray:
    place = layout.focus | point
    return complex_amplitude(layout.values(TIDE_AMPLITUDE, place), layout.values(TIDE_PHASE, place))


def _positions(layout: Layout, point: Point) -> list[tuple[np.ndarray, str]]:
    place = layout.focus | point
    return [
        field_maps.scaled_axis(name, layout.values(name, place), layout.units(name))
        for name in "xy"
    ]


def _draw_map(
    axes: Axes, x: np.ndarray, y: np.ndarray, tide: np.ndarray, limits: tuple[float, float]
) -> None:
    colours = field_maps.colour_map("amp").with_extremes(bad="0.85")
    axes.pcolormesh(
        x, y, np.abs(tide), cmap=colours, vmin=limits[0], vmax=limits[1], rasterized=True
    )
    # The tide has a phase where, turned back by it, it is real and positive. No line then follows
    # the jump from 360 to 0 degrees.
    for degrees in range(0, 360, _DEGREES_BETWEEN_LINES):
        turned = tide * np.exp(-1j * np.radians(degrees))
        side = np.ma.masked_where(~(turned.real > 0), turned.imag)
        if side.count() and side.min() < 0 < side.max():
            axes.contour(x, y, side, levels=[0.0], colors="0.2", linewidths=0.6)
