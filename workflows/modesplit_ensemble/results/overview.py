"""One figure for a whole ensemble: the errors against the time step, above a map of stability."""

import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from modesplit_ensemble.results.summary import label
from modesplit_ensemble.sweep import STEP_KEY, as_text

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^Dv<>"
_STATUS_MARKS: dict[str, dict[str, Any]] = {
    "ok": {"marker": "o", "color": "#8C8C8C"},
    "unstable": {"marker": "X", "color": "#B2182B", "markersize": 9},
    "failed": {"marker": "s", "color": "black", "markerfacecolor": "none"},
    "skipped": {"marker": "_", "color": "#8C8C8C"},
}
_MOST_PANELS = 4
_MOST_LABELS = 12


@dataclass(frozen=True)
class _Roles:
    """Which of the sweep's dimensions runs along the axis, across the panels and over curves."""

    along: str
    panels: list[dict[str, Any]]
    curves: list[dict[str, Any]]


def draw_overview(comparison: xr.Dataset, path: Path) -> None:
    data = comparison[["status", "error", "time_error"]]
    if not data.sizes:
        data = data.expand_dims(run=[comparison.attrs["title"]])
    roles = _assign_roles(data)
    if _is_numeric(data[roles.along]):
        data = data.sortby(roles.along)
    errors = ["time_error"] if data["error"].reference == "time_error" else ["error", "time_error"]
    heights = [2.7] * len(errors) + [0.5 + 0.22 * min(len(roles.curves), _MOST_LABELS)]
    size = (2.4 + 4.2 * len(roles.panels), 1.1 + sum(heights))
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.subplots(
        len(heights),
        len(roles.panels),
        sharex=True,
        sharey="row",
        squeeze=False,
        height_ratios=heights,
    )
    for column, panel in zip(grid.T, roles.panels, strict=True):
        column[0].set_title(_describe(panel, named=True))
        for axes, name in zip(column, errors, strict=False):
            _draw_errors(axes, data[name].sel(panel), roles)
        _draw_statuses(column[-1], data["status"].sel(panel), roles)
    for axes, name in zip(grid[:, 0], errors, strict=False):
        against = "a small-step run" if name == "time_error" else f"the {data[name].reference}"
        axes.set_ylabel(f"{name}\nagainst {against}")
        if (data[name] > 0).any():
            axes.set_yscale("log", nonpositive="mask")
    _add_legends(grid[0, -1], grid[-1, -1], data["status"], roles)
    figure.suptitle(_literal(f"{comparison.attrs['title']}: error at the end, and stability"))
    figure.savefig(path, dpi=130)


def _assign_roles(data: xr.Dataset) -> _Roles:
    def suitability(name: str) -> tuple[bool, ...]:
        array = data[name]
        return array.size > 1, array.attrs.get("long_name") == STEP_KEY, _is_numeric(array)

    def selections(names: list[str]) -> list[dict[str, Any]]:
        product = itertools.product(*(data[name].to_numpy().tolist() for name in names))
        return [dict(zip(names, values, strict=True)) for values in product]

    others = [str(name) for name in data["status"].dims]
    along = max(others, key=suitability)
    others.remove(along)
    fixed = [name for name in others if data.sizes[name] == 1]
    varied = [name for name in others if name not in fixed]
    few = [name for name in varied if data.sizes[name] <= _MOST_PANELS]
    across = [min(reversed(few), key=data.sizes.__getitem__)] if few and len(varied) > 1 else []
    curves = [name for name in varied if name not in across]
    return _Roles(along, selections(across + fixed), selections(curves))


def _draw_errors(axes: Axes, errors: xr.DataArray, roles: _Roles) -> None:
    along = errors[roles.along]
    for number, curve in enumerate(roles.curves):
        axes.plot(
            _positions(along),
            errors.sel(curve),
            label=_describe(curve),
            linestyle="-" if _is_numeric(along) else "",
            markerfacecolor="none",
            **_style(number, len(roles.curves)),
        )
    axes.grid(alpha=0.25)


def _draw_statuses(axes: Axes, statuses: xr.DataArray, roles: _Roles) -> None:
    along = statuses[roles.along]
    positions = _positions(along)
    table = np.array([statuses.sel(curve).to_numpy() for curve in roles.curves])
    for status, mark in _STATUS_MARKS.items():
        rows, columns = np.nonzero(table == status)
        axes.plot(positions[columns], rows, linestyle="", **mark)
    rows = np.arange(len(roles.curves))[:: _label_stride(len(roles.curves))]
    axes.set_yticks(rows, [_describe(roles.curves[row]) for row in rows])
    axes.set_ylim(len(roles.curves) - 0.5, -0.5)
    axes.set_xlabel(label(along))
    if _is_numeric(along) and positions.min() > 0:
        axes.set_xscale("log")
        axes.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
    stride = _label_stride(along.size)
    texts = [_literal(as_text(value)) for value in along.to_numpy().tolist()]
    axes.set_xticks(positions[::stride], texts[::stride])
    axes.set_xticks([], minor=True)
    if sum(map(len, texts[::stride])) > 30:
        axes.tick_params(axis="x", labelrotation=45)


def _add_legends(top: Axes, bottom: Axes, statuses: xr.DataArray, roles: _Roles) -> None:
    beside: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "frameon": False}
    if len(roles.curves) > 1:
        lines = top.get_lines()[:: _label_stride(len(roles.curves))]
        top.legend(handles=lines, title=", ".join(roles.curves[0]), **beside)
    marks = [
        Line2D([], [], linestyle="", label=status, **mark)
        for status, mark in _STATUS_MARKS.items()
        if (statuses == status).any()
    ]
    bottom.legend(handles=marks, **beside)


def _style(number: int, count: int) -> dict[str, Any]:
    if count <= len(_COLOURS):
        return {"color": _COLOURS[number], "marker": _MARKERS[number]}
    return {"color": colormaps["viridis"](number / count), "marker": "."}


def _label_stride(count: int) -> int:
    return -(-count // _MOST_LABELS)


def _is_numeric(array: xr.DataArray) -> bool:
    return array.dtype.kind in "if"


def _positions(along: xr.DataArray) -> np.ndarray:
    return along.to_numpy() if _is_numeric(along) else np.arange(along.size)


def _describe(selection: dict[str, Any], named: bool = False) -> str:
    words = (f"{name} = " * named + as_text(value) for name, value in selection.items())
    return _literal(", ".join(words))


def _literal(text: str) -> str:
    """Matplotlib would read the user's dollar signs as mathematics."""
    return text.replace("$", r"\$")
