"""The statistics of a chaotic flow: their values, their changes from the baseline, the spectra."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from modesplit.statistics.names import SAMPLES_ATTRIBUTE, SPECTRUM, SPECTRUM_AXIS
from modesplit_ensemble.advice.choices import judged_statistics
from modesplit_ensemble.plots import canvas, measures
from modesplit_ensemble.plots.layout import Layout, Point
from modesplit_ensemble.results.alignment import INDEX_SUFFIX
from modesplit_ensemble.results.verdicts.intervals import CONFIDENCE
from modesplit_ensemble.results.verdicts.judgement import DEFAULT_TOLERANCE

_MOST_ROWS = 24
_MOST_COLUMNS = 3
_MOST_SPECTRA = 7
# A spectrum that falls further than this below its peak has reached round-off.
_DEEPEST_FALL = 1e-14
_VERDICTS: dict[str, dict[str, Any]] = {
    "the same": {"color": canvas.COLOURS[0], "marker": "o"},
    "differs": {"color": canvas.COLOURS[1], "marker": "s"},
    "too few replicas": {"color": canvas.GREY, "marker": "o", "markerfacecolor": "white"},
}


def changes(layout: Layout) -> canvas.Chart | None:
    """Each judged statistic's change from the baseline, with its confidence interval."""
    names = [name for name in judged_statistics(layout.data) if layout.has(f"{name}_change")]
    rows = [
        row
        for row in layout.nearest
        if not _is_baseline(layout, row)
        and any(np.isfinite(layout.mean(f"{name}_change", row)) for name in names)
    ]
    if not rows:
        return None
    left_out, rows = rows[_MOST_ROWS:], sorted(rows[:_MOST_ROWS], key=lambda row: [*row.values()])
    shape = canvas.grid_shape(len(names), _MOST_COLUMNS)

    def draw(figure: FigureBase) -> None:
        grid = canvas.panels(figure, *shape, sharey=True)
        for axes, name in zip(canvas.first_panels(grid, len(names)), names, strict=True):
            _draw_changes(axes, layout, name, rows, 120 // shape[1] - 8)
        for axes in grid[:, 0]:
            canvas.name_rows(axes, layout, rows, rows)
        canvas.add_legend(figure, [(Line2D([], [], **s), text) for text, s in _VERDICTS.items()])

    baselines = [layout.describe(row) for row in layout.nearest if _is_baseline(layout, row)]
    reading = (
        "Runs of a chaotic flow part from each other whatever the scheme, so their statistics are "
        "compared instead. Each mark is a statistic's change from the baseline, and its bar is the "
        f"{CONFIDENCE:.0%} confidence interval, from the replicas and the series' autocorrelation. "
        "A bar that crosses 0 shows no difference, but only a short bar shows that there is none."
    )
    if baselines:
        reading += f" The baseline is {'; or '.join(baselines[:_MOST_COLUMNS])}."
    tolerance = layout.data[f"{names[0]}_verdict"].attrs.get("tolerance", DEFAULT_TOLERANCE)
    reading += f" The verdicts here and in the table are for a tolerance of {tolerance:.0%}."
    if left_out:
        reading += f" The table has the {len(left_out)} members that are left out here."
    return canvas.Chart(draw, 0.4 + shape[0] * (0.9 + 0.5 * max(len(rows), 2)), reading)


def statistics(layout: Layout) -> canvas.Chart | None:
    """The statistics that are single numbers, along the sweep."""
    shown = [
        measures.as_it_is(layout, name)
        for name in layout.with_attribute(SAMPLES_ATTRIBUTE)
        if layout.has(name)
    ]
    reading = (
        "Each statistic over the window. A mark is the mean of the replicas, and a bar spans their "
        "range, which is not a confidence interval."
    )
    if layout.has("spurious_diffusivity"):
        reading += (
            " The spurious diffusivity is the mixing that the numerics add, found from the rise of "
            "the reference potential energy; compare it with the explicit diffusivity."
        )
    return measures.row_of(layout, measures.of_finished(layout, shown), reading)


def spectra(layout: Layout) -> canvas.Chart | None:
    """The kinetic-energy spectra, and beside them their ratios to the baseline's."""
    if not layout.has(SPECTRUM):
        return None
    rows = [row for row in layout.nearest if (layout.mean(SPECTRUM, row) > 0).any()]
    rows.sort(key=lambda row: not _is_baseline(layout, row))
    if not (shown := rows[:_MOST_SPECTRA]):
        return None
    found = [_spectrum(layout, row) for row in shown]
    has_baseline = _is_baseline(layout, shown[0])
    base = "the baseline" if has_baseline else "the black curve"

    def draw(figure: FigureBase) -> None:
        row = canvas.panels(figure, 1, min(len(shown), 2))[0]
        entries: canvas.Entries = []
        colours = ("black", *canvas.COLOURS)
        for point, (waves, density), colour in zip(shown, found, colours, strict=False):
            style: dict[str, Any] = {"color": colour, "linestyle": "-"}
            label = layout.label(point) + " (baseline)" * _is_baseline(layout, point)
            if layout.is_warned(point):
                style["linestyle"], label = ":", f"{label} (warning)"
            entries.append((row[0].plot(waves, density, **style)[0], label))
            for axes in row[1:]:
                first = np.interp(waves, *found[0], left=np.nan, right=np.nan)
                axes.plot(waves, density / first, **style)
        for axes in row:
            canvas.make_logarithmic(axes.xaxis)
            canvas.make_logarithmic(axes.yaxis)
            canvas.set_label(axes.xaxis, "wavenumber", "rad km-1")
        canvas.set_label(row[0].yaxis, "kinetic energy density", layout.units(SPECTRUM))
        for axes in row[1:]:
            canvas.set_label(axes.yaxis, f"ratio to {base}", None)
        canvas.add_legend(figure, entries if layout.varied else [])

    reading = (
        "The kinetic energy at each wavenumber, as a mean over the window and the replicas. The "
        "grid scale is on the right: a curve that turns up there holds noise, and one that falls "
        f"below {base} is damped more. The longest waves are sampled least, so they scatter most."
    )
    if len(rows) > len(shown):
        reading += f" Of {len(rows)} members, these are the nearest to the recommended one."
    return canvas.Chart(draw, 4.2, reading)


def _is_baseline(layout: Layout, point: Point) -> bool:
    return "is_baseline" in layout.data and bool(layout.values("is_baseline", point).all())


def _spectrum(layout: Layout, point: Point) -> tuple[np.ndarray, np.ndarray]:
    """The wavenumbers in radians per kilometre, and the density at each."""
    name = SPECTRUM_AXIS if SPECTRUM_AXIS in layout.data.variables else SPECTRUM_AXIS + INDEX_SUFFIX
    waves, density = layout.mean(name, point), layout.mean(SPECTRUM, point)
    kept = (waves > 0) & (density > _DEEPEST_FALL * np.nanmax(density))
    return 1000 * waves[kept], density[kept]


def _draw_changes(axes: Axes, layout: Layout, name: str, rows: list[Point], letters: int) -> None:
    axes.axvline(0, color=canvas.INK, linewidth=1)
    for position, row in enumerate(rows):
        change, low, high = (
            100 * layout.mean(f"{name}_change{end}", row) for end in ("", "_low", "_high")
        )
        verdict = str(layout.values(f"{name}_verdict", row).flat[0])
        kind = next((kind for kind in _VERDICTS if verdict.startswith(kind)), "too few replicas")
        colour = _VERDICTS[kind]["color"]
        if np.isinf([low, high]).any():
            axes.axhline(position, color=colour, linestyle=":")
        else:
            axes.plot([low, high], [position] * 2, color=colour, linewidth=2)
        axes.plot(change, position, linestyle="", **_VERDICTS[kind])
        if layout.is_warned(row):
            canvas.mark_warnings(axes, [change], [position])
        axes.text(
            0.01,
            position - 0.3,
            canvas.literal(textwrap.shorten(verdict, letters, placeholder="…"), letters),
            transform=axes.get_yaxis_transform(),
            va="center",
            fontsize=canvas.FONT_SIZE - 1.5,
            color=canvas.INK,
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5},
        ).set_in_layout(False)
    canvas.set_title(axes, name)
    canvas.set_label(axes.xaxis, "change from the baseline", "%")
