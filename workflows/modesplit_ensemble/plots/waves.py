"""Dispersion: what the discrete step does to each wave, beside what the equations do."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from modesplit_ensemble.plots import canvas, measures
from modesplit_ensemble.plots.layout import Layout, Point, Roles

_COLUMNS = {
    "wave_frequency": ("frequency", "exact_frequency"),
    "group_velocity": ("group velocity", "exact_group_velocity"),
    "amplification": ("|A| per step", "exact_amplification"),
}
_EXACT: dict[str, Any] = {"color": "#BCC3CB", "linewidth": 5, "zorder": 1}
_ROUND_OFF_DIGITS = 9


def dispersion(layout: Layout) -> canvas.Chart | None:
    if not layout.has("wave_frequency"):
        return None
    waves = {
        position: str(wave)
        for position, wave in enumerate(layout.data["wave"].to_numpy())
        if np.isfinite(_of_wave(layout, "wave_frequency", position, {})).any()
    }
    if not layout.has("cell_wavenumber"):
        return _without_a_grid(layout, waves)
    step = layout.step_dimension if len(layout.varied) > 1 else None
    roles = layout.roles(step)
    held = ({step: layout.focus[step]} if step else {}) | roles.held
    columns = [name for name in _COLUMNS if layout.has(name)]

    def draw(figure: FigureBase) -> None:
        grid = canvas.panels(figure, len(waves), len(columns), sharex=True)
        for row, (position, wave) in zip(grid, waves.items(), strict=True):
            for axes, name in zip(row, columns, strict=True):
                _draw_panel(axes, layout, roles, layout.focus | held, name, position)
                canvas.set_title(axes, f"{wave} wave")
                canvas.set_label(axes.yaxis, _COLUMNS[name][0], layout.units(name))
        for axes in grid[-1]:
            axes.set_xticks(np.linspace(0, np.pi, 5), ["0", "π/4", "π/2", "3π/4", "π"])
            canvas.set_label(axes.xaxis, "wavenumber k Δx", "rad")
        exact = (Line2D([], [], **_EXACT), "exact")
        canvas.add_legend(figure, [*canvas.key(layout, roles, marker=""), exact])

    reading = (
        "Long waves are on the left, and the two-cell wave is at π. The closer to the grey curve, "
        "the better. A group velocity of the wrong sign carries energy backwards. |A| below 1 "
        "damps the wave each step, and above 1 makes it grow. Where it is far below 1, the wave "
        "is gone in a few steps and its speed means little."
    )
    return canvas.Chart(draw, 0.9 + 2.4 * len(waves), reading, layout.describe(held))


def _draw_panel(
    axes: Axes, layout: Layout, roles: Roles, place: Point, name: str, wave: int
) -> None:
    exact_name, drawn = _COLUMNS[name][1], set()
    for point in layout.points([roles.colour, roles.dash]):
        x = layout.values("cell_wavenumber", place | point)
        y = _of_wave(layout, name, wave, place | point)
        if name == "amplification":
            y = y.round(_ROUND_OFF_DIGITS)
        # Later curves are thinner, so that those which coincide can all be seen.
        later = point[roles.colour] / layout.sizes[roles.colour] if roles.colour else 0.5
        thinning: dict[str, Any] = {"marker": "", "linewidth": 3 - 2.5 * later}
        axes.plot(x, y, **canvas.style(layout, roles, point) | thinning)
        if exact_name in layout.data:
            exact = _of_wave(layout, exact_name, wave, place | point)
            if exact.tobytes() not in drawn:
                drawn.add(exact.tobytes())
                axes.plot(x, exact, **_EXACT)
    if name == "amplification":
        canvas.crop_growth(axes)


def _without_a_grid(layout: Layout, waves: dict[int, str]) -> canvas.Chart | None:
    """Each oscillation has one frequency, so its errors are drawn along the sweep."""
    shown = []
    for position, wave in waves.items():
        for name, words in (("wave_frequency", "frequency"), ("amplification", "|A| per step")):
            if not layout.has(name):
                continue
            own, exact = (
                _of_wave(layout, n, position, {})[..., 0] for n in (name, _COLUMNS[name][1])
            )
            with np.errstate(divide="ignore", invalid="ignore"):
                error = np.abs(own / exact - 1)
            if (finite := np.isfinite(error)).any():
                values = np.where(finite, error, np.nan)
                shown.append(measures.Measure(f"{wave}: {words}", "relative error", values))
    reading = (
        "The predicted size of each oscillation's error in frequency, which shifts its phase, and "
        "in its amplification |A|, which damps it or makes it grow. Lower is better."
    )
    return measures.row_of(layout, shown, reading)


def _of_wave(layout: Layout, name: str, wave: int, place: Point) -> np.ndarray:
    return layout.values(name, place)[..., wave, :]
