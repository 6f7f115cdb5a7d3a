"""Rows of panels with one measure each: the surface, conservation, the computational modes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import FigureBase

from modesplit_ensemble.plots import canvas, curves
from modesplit_ensemble.plots.convergence_orders import error_units
from modesplit_ensemble.plots.layout import Layout
from modesplit_ensemble.sweep.notices import listing

DRIFT = "_drift"
_MOST_COLUMNS = 4
_FLOOR = 1e-16
_ROUND_OFF = 1e-13


class Measure(NamedTuple):
    """One with an `ideal` value is drawn on a linear axis, and any other by its logarithm.

    The ideal is NaN if the measure has none.
    """

    title: str
    label: str
    values: np.ndarray
    ideal: float | None = None
    units: str | None = "1"


def as_it_is(layout: Layout, name: str) -> Measure:
    """A variable with its sign and its units, on a linear axis."""
    return Measure(name, "value", layout.values(name), np.nan, layout.units(name) or None)


def surface(layout: Layout) -> canvas.Chart | None:
    """The error of the surface and the depth-mean flow."""
    if not layout.has(name := "barotropic_error"):
        return None
    shown = [Measure("", name + error_units(layout, name), layout.values(name), units=None)]
    reading = (
        "The surface and the depth-mean flow are judged apart from the slow flow of the layers. "
        "Surface waves are fast, so a step that suits the layers may damp them or lose their "
        "phase; near 1, little of them is right. If tides or surface waves matter to you, choose "
        "barotropic_error as the measure."
    )
    return row_of(layout, of_finished(layout, shown), reading)


def conservation(layout: Layout) -> canvas.Chart | None:
    drifts = {
        name.removesuffix(DRIFT): layout.values(name)
        for name in map(str, layout.data.data_vars)
        if name.endswith(DRIFT) and layout.has(name)
    }
    if not drifts and layout.has("amplitude_ratio"):
        drifts["amplitude"] = layout.values("amplitude_ratio") - 1
    shown = [Measure(name, "relative change", np.abs(values)) for name, values in drifts.items()]
    shown = of_finished(layout, shown)
    changed = [measure for measure in shown if np.nanmax(measure.values) > _ROUND_OFF]
    reading = (
        "The size of each quantity's change over the run, for the members that are ok; the table "
        "has its sign. A change that shrinks with the step is the time scheme's. One that does not "
        "comes from the grid or from the physics, such as friction."
    )
    if kept := [each.title for each in shown if np.nanmax(each.values) <= _ROUND_OFF]:
        reading += f" All of them conserve {listing(kept)} to within {canvas.number(_ROUND_OFF)}."
    return row_of(layout, changed or shown, reading)


def computational_mode(layout: Layout) -> canvas.Chart | None:
    kinds = {
        "computational_mode": (
            ("step-to-step noise", "relative size", None),
            "Step-to-step noise is the part of the final state that flips sign each step.",
        ),
        "computational_amplification": (
            ("predicted factor", "|A| per step", 1.0),
            "The predicted factor multiplies that mode each step: at 1 it never dies away, and "
            "the further below, the sooner it does.",
        ),
        "grid_noise": (
            ("cell-to-cell noise", "share of variance", None),
            "Cell-to-cell noise is its counterpart in space, the checkerboard.",
        ),
    }
    shown, sentences = [], []
    for name, ((title, label, ideal), sentence) in kinds.items():
        if layout.has(name) and (layout.has_grid or name != "grid_noise"):
            measure = Measure(title, label, layout.values(name), ideal)
            for kept in [measure] if ideal else of_finished(layout, [measure]):
                shown.append(kept)
                sentences.append(sentence)
    return row_of(layout, shown, " ".join(["Lower is better.", *sentences]))


def row_of(layout: Layout, measures: Sequence[Measure], reading: str) -> canvas.Chart | None:
    if not measures:
        return None
    roles = layout.roles(layout.along)
    shape = canvas.grid_shape(len(measures), _MOST_COLUMNS)

    def draw(figure: FigureBase) -> None:
        panels = canvas.first_panels(canvas.panels(figure, *shape), len(measures))
        for axes, measure in zip(panels, measures, strict=True):
            values = measure.values
            if measure.ideal is None:
                values = np.maximum(values, _FLOOR)
            elif np.isfinite(measure.ideal):
                axes.axhline(measure.ideal, color=canvas.GREY, linewidth=1)
            for curve in curves.curves(layout, roles, values, {}):
                curves.draw(axes, layout, roles, curve)
            if measure.ideal == 1:
                canvas.crop_growth(axes)
            elif measure.ideal is None and np.nanmax(values) <= _ROUND_OFF:
                axes.set_ylim(_FLOOR / 2, 10 * _ROUND_OFF)
            if measure.ideal is None and np.isfinite(axes.dataLim.intervaly).all():
                canvas.make_logarithmic(axes.yaxis)
            canvas.set_title(axes, measure.title)
            canvas.set_label(axes.yaxis, measure.label, measure.units)
            curves.mark_along(axes, layout)
        canvas.add_legend(figure, canvas.key(layout, roles))

    if any(each.ideal is None and (each.values < _FLOOR).any() for each in measures):
        reading += f" Values below {canvas.number(_FLOOR)} are drawn there."
    return canvas.Chart(draw, 0.7 + 3 * shape[0], reading, layout.describe(roles.held))


def of_finished(layout: Layout, measures: Sequence[Measure]) -> list[Measure]:
    """A run that blew up would dwarf the others."""
    finished = layout.values("status") == "ok"
    masked = (each._replace(values=np.where(finished, each.values, np.nan)) for each in measures)
    return [measure for measure in masked if np.isfinite(measure.values).any()]
