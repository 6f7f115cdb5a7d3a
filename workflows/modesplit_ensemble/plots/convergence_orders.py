"""Convergence: the errors along the step or another setting, with fitted orders."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from modesplit_ensemble.plots import canvas, curves
from modesplit_ensemble.plots.layout import Layout, Point, Roles

_FITTED_POINTS = 3
_ROUND_OFF = 1e-13
_MOST_ORDERS = 10
_GRID_SIZES = ("grid.nx", "grid.ny", "grid.nz")


def convergence(layout: Layout) -> canvas.Chart | None:
    names = [
        name
        for name in ("time_error", "error")
        if layout.has(name) and (layout.values(name) > 0).any()
    ]
    if len(names) > 1 and _reference(layout, "error") == "time_error":
        names.pop()
    if not (names and layout.along):
        return None
    roles = layout.roles(layout.along, panels=True)
    columns = layout.points([roles.panel])
    fitted = _fitted_measures(layout, names)

    def draw(figure: FigureBase) -> None:
        if roles.panel:
            grid = canvas.panels(figure, len(names), len(columns), sharex=True, sharey="row")
        else:
            grid = canvas.panels(figure, 1, len(names)).T
        for row, name in zip(grid, names, strict=True):
            for axes, panel in zip(row, columns, strict=True):
                _draw_panel(axes, layout, roles, name, panel, name in fitted)
                if name == names[0]:
                    canvas.set_title(axes, layout.describe(panel))
            canvas.make_logarithmic(row[0].yaxis)
            against = "a small-step run" if name == "time_error" else _reference(layout, name)
            canvas.set_label(
                row[0].yaxis, f"{name}{error_units(layout, name)}\nagainst {against}", None
            )
            for axes in row:
                curves.mark_along(axes, layout, not roles.panel or name == names[-1])
        canvas.add_legend(figure, canvas.key(layout, roles))

    height = 0.9 + (2.5 * len(names) if roles.panel else 3.1)
    return canvas.Chart(draw, height, _reading(layout, names, fitted), layout.describe(roles.held))


def fitted_order(spacings: np.ndarray, errors: np.ndarray) -> float:
    """The least-squares slope of log error on log spacing, over the finest few.

    Errors at round-off have no order, nor have those as large as the solution.
    """
    usable = (errors > _ROUND_OFF) & (errors < 1) & (spacings > 0)
    finest, first = np.unique(spacings[usable], return_index=True)
    if finest.size < 2:
        return np.nan
    x, y = np.log(finest[:_FITTED_POINTS]), np.log(errors[usable][first[:_FITTED_POINTS]])
    return float(np.polyfit(x, y, 1)[0])


def error_units(layout: Layout, name: str) -> str:
    flag = f"{name}_is_absolute"
    if flag not in layout.data or not layout.values(flag).any():
        return " (relative)"
    return " (absolute where the reference is 0)"


def _draw_panel(
    axes: Axes, layout: Layout, roles: Roles, name: str, panel: Point, fit: bool
) -> None:
    handles, labels = [], []
    for curve in curves.curves(layout, roles, layout.values(name), panel):
        line = curves.draw(axes, layout, roles, curve)
        if not fit:
            continue
        spacings = curve.x if layout.along == layout.step_dimension else 1 / curve.x
        if np.isfinite(order := fitted_order(spacings, curve.y.mean(axis=1))):
            words = canvas.literal(layout.label(curve.point), 28)
            handles.append(line)
            labels.append(f"{words}: {order:.2f}".removeprefix(": "))
    if handles:
        axes.legend(
            canvas.thinned(handles, _MOST_ORDERS),
            canvas.thinned(labels, _MOST_ORDERS),
            title="fitted order",
            loc="lower right" if layout.along == layout.step_dimension else "lower left",
            fontsize=canvas.FONT_SIZE - 1,
            title_fontsize=canvas.FONT_SIZE - 1,
            labelspacing=0.25,
            edgecolor="none",
        ).set_in_layout(False)


def _fitted_measures(layout: Layout, names: list[str]) -> list[str]:
    """The errors that have an order: the step's own, and the whole as the cells shrink."""
    settings = layout.settings_on(layout.along) if layout.along else []
    fitted = names[:1] if layout.along == layout.step_dimension else []
    if "error" in names and any(layout.key(name) in _GRID_SIZES for name in settings):
        fitted.append("error")
    return fitted


def _reference(layout: Layout, name: str) -> str:
    return str(layout.data[name].attrs.get("reference", "its reference"))


def _reading(layout: Layout, names: list[str], fitted: list[str]) -> str:
    sentences = ["Lower is better; a curve stops where its runs were not ok."]
    if "time_error" in names:
        sentences.append("time_error is what the step and the time scheme cost alone.")
    if "error" in names and layout.has_grid:
        sentences.append(
            "error adds the cost of the grid, so it levels off once the grid dominates, "
            "and can dip where the two cancel."
        )
    if fitted:
        spacing = "step" if layout.along == layout.step_dimension else "cell"
        sentences.append(
            f"The order is the slope over the {_FITTED_POINTS} smallest {spacing}s, or 2 if "
            f"there are no more: at order 2, half the {spacing} gives a quarter of the error."
        )
    return " ".join(sentences)
