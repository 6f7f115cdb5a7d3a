"""What the figures share: their frame, colours, axes and legends."""

import io
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from modesplit_ensemble.plots.layout import SUPERSCRIPTS, Layout, Point, Roles, readable_units

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
INK, GREY = "#1F2933", "#7B8794"
FONT_SIZE = 9.5
WARNED: dict[str, Any] = {
    "marker": "^",
    "markersize": 14,
    "markerfacecolor": "none",
    "markeredgewidth": 1.2,
    "color": "#8F2D00",
    "linestyle": "",
    "zorder": 4.5,
    "label": "has a warning",
}
_MARKERS = "os^Dv<>p"
_DASHES = ("-", (0, (4, 2)), (0, (1, 1.5)))
_WIDTH = 10.4
_MOST_LABELS = 10
_LARGEST_AMPLIFICATION = 1.2
_LONGEST_LABEL = 44

Entries = list[tuple[Artist, str]]


@dataclass(frozen=True)
class Chart:
    """A figure that is yet to be drawn, with its height in inches and how to read it."""

    draw: Callable[[FigureBase], None]
    height: float
    reading: str
    held: str = ""


class _Sheet(Figure):
    """A figure that a notebook shows even though pyplot does not know it."""

    def draw(self, renderer: Any) -> None:
        # A file's name may have letters that Matplotlib's font lacks. A browser finds its own.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from font")
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def render(charts: Sequence[Chart], title: str = "") -> Figure:
    """The charts, one above the other."""
    heights = [chart.height + 0.3 * bool(chart.held) for chart in charts]
    figure = _Sheet(figsize=(_WIDTH, sum(heights) + 0.5 * bool(title)), layout="constrained")
    if title:
        figure.suptitle(literal(title, 100), color=INK, fontweight="bold")
    parts: Any = [figure] * len(charts)
    if title and charts:
        parts = figure.subfigures(len(charts), height_ratios=heights, squeeze=False).flat
    for part, chart in zip(parts, charts, strict=True):
        if chart.held:
            part.suptitle(literal(f"At {chart.held}", 130), fontsize=FONT_SIZE, color=INK)
        chart.draw(part)
    return figure


def panels(figure: FigureBase, rows: int, columns: int, **options: Any) -> np.ndarray:
    grid = figure.subplots(rows, columns, squeeze=False, **options)
    for axes in grid.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(GREY)
        axes.tick_params(color=GREY, labelcolor=INK, labelsize=FONT_SIZE - 0.5)
        axes.grid(color="#E4E7EB", linewidth=0.7)
        axes.set_axisbelow(True)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], min_n_ticks=3))
            axis.set_major_formatter(FuncFormatter(number))
    return grid


def grid_shape(count: int, most_columns: int) -> tuple[int, int]:
    """The rows and columns that hold so many panels, with the rows about equally full."""
    rows = math.ceil(count / most_columns)
    return rows, math.ceil(count / rows)


def first_panels(grid: np.ndarray, count: int) -> list[Axes]:
    """So many of the panels. The rest are hidden."""
    for axes in grid.flat[count:]:
        axes.set_visible(False)
    return list(grid.flat[:count])


def name_rows(axes: Axes, layout: Layout, rows: list[Point], places: list[Point]) -> None:
    """Label a row for each point, from the top down. `places` say which member each one is."""
    labels = [
        literal(layout.label(row) or layout.title) + " (warning)" * layout.is_warned(place)
        for row, place in zip(rows, places, strict=True)
    ]
    axes.set_yticks(range(len(rows)), labels)
    axes.set_ylim(len(rows) - 0.5, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")


def set_title(axes: Axes, text: str) -> None:
    axes.set_title(literal(text), fontsize=FONT_SIZE + 0.5, color=INK, fontweight="bold", y=1)


def set_label(axis: Axis, text: str, units: str | None) -> None:
    """Text, unlike a number, has None for units."""
    suffix = "" if units is None else f" ({literal(readable_units(units))})"
    axis.set_label_text(text + suffix, fontsize=FONT_SIZE, color=INK)


def make_logarithmic(axis: Axis) -> None:
    """Once the data are drawn. The ticks avoid Matplotlib's mathematical text, which is slow."""
    axes, name = axis.axes, axis.axis_name  # type: ignore[attr-defined]
    getattr(axes, f"set_{name}scale")("log", nonpositive="mask")
    low, high = axis.get_view_interval()
    if high < 5 * low:
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], min_n_ticks=3))
    else:
        within = (1, 2, 5) if high < 100 * low else (1, 3) if high < 1000 * low else (1,)
        axis.set_major_locator(LogLocator(subs=within, numticks=7))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(number))


def crop_growth(axes: Axes) -> None:
    """An amplification far above 1 would flatten all the curves near it."""
    low, high = axes.dataLim.intervaly
    if low < _LARGEST_AMPLIFICATION < high:
        axes.set_ylim(low - 0.02, _LARGEST_AMPLIFICATION)


def number(value: float, _position: object = None) -> str:
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{value:.10g}".replace("-", "−")
    mantissa, _, exponent = f"{value:.5e}".partition("e")
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}×".replace("-", "−")
    return f"{factor}10{str(int(exponent)).translate(SUPERSCRIPTS)}"


def style(layout: Layout, roles: Roles, point: Mapping[str, int]) -> dict[str, Any]:
    """A curve differs from the others in its marker as well as its colour."""
    colour: Any = COLOURS[0]
    marker = _MARKERS[0]
    if roles.colour and roles.colour in point:
        position, count = point[roles.colour], layout.sizes[roles.colour]
        many = count > len(COLOURS)
        colour = colormaps["viridis"](0.9 * position / count) if many else COLOURS[position]
        marker = _MARKERS[0 if many else position]
    elif roles.colour:
        colour = INK
    dash = point.get(roles.dash or "", 0)
    return {
        "color": colour,
        "marker": marker,
        "linestyle": _DASHES[dash],
        "fillstyle": ("full", "none", "left")[dash],
        "markersize": 5,
        "linewidth": 1.5,
    }


def key(layout: Layout, roles: Roles, points: list[Point] | None = None, **changes: Any) -> Entries:
    """A legend's entries for the colours and the dashes, or for some of them."""
    return [
        (Line2D([], [], **style(layout, roles, point) | changes), layout.describe(point))
        for point in (keyed_points(layout, roles) if points is None else points)
    ]


def keyed_points(layout: Layout, roles: Roles) -> list[Point]:
    """The values of the swept settings that a legend names."""
    dimensions = filter(None, (roles.colour, roles.dash))
    return [point for name in dimensions for point in thinned(layout.points([name]))]


def mark_warnings(axes: Axes, x: ArrayLike, y: ArrayLike) -> None:
    """A triangle round each of these places. `add_legend` then explains it."""
    if (np.isfinite(x) & np.isfinite(y)).any():
        axes.plot(x, y, **WARNED)


def add_legend(figure: FigureBase, entries: Entries) -> None:
    """Below the panels, in as many columns as fit."""
    lines = (line for axes in cast(Figure, figure).axes for line in axes.lines)
    if any(line.get_label() == WARNED["label"] for line in lines):
        entries = [*entries, (Line2D([], [], **WARNED), WARNED["label"])]
    if not entries:
        return
    labels = [literal(text) for _, text in entries]
    fitting = max(1, int(13 * _WIDTH / (max(map(len, labels)) + 8)))
    figure.legend(
        [handle for handle, _ in entries],
        labels,
        loc="outside lower center",
        ncols=math.ceil(len(labels) / math.ceil(len(labels) / fitting)),
        frameon=False,
        fontsize=FONT_SIZE,
        labelcolor=INK,
        handlelength=2.4,
        labelspacing=0.8,
    )


def thinned(items: Sequence[Any], most: int = _MOST_LABELS) -> list[Any]:
    return list(items[:: math.ceil(len(items) / most)])


def literal(text: str, longest: int = _LONGEST_LABEL) -> str:
    """The user's text as a label. Matplotlib would read dollar signs as mathematics."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    if len(text) > longest:
        text = f"{text[: longest // 2 - 1]}…{text[-longest // 2 :]}"
    return text.replace("$", r"\$")
