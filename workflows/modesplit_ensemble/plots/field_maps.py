"""Fields as pictures: the plane to show, its colours, and the staggerings side by side."""

from collections.abc import Mapping, Sequence
from importlib.metadata import distribution
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import FigureBase

from modesplit.errors import InputError, suggestion
from modesplit.io.assimilation_variables import SENSITIVITY_SUFFIX
from modesplit.io.grids.coordinates import AT_CENTRES, HEIGHT
from modesplit.io.history import TIME_AXES
from modesplit.statistics.names import moment_names
from modesplit_ensemble.plots import canvas, true_cells
from modesplit_ensemble.plots.layout import SPACE, Layout, Point, readable_units
from modesplit_ensemble.results.alignment import INDEX_SUFFIX
from modesplit_ensemble.results.labels.wording import duration

SIGNED = "balance"
MEAN, VARIANCE = moment_names("")
_COLOUR_MAPS = {"degC": "thermal", "g kg-1": "haline", "1": "matter", "J": "matter"}
_BY_NAME = {"thickness": "deep", "height": "deep", "wave_amplitude": "amp"}
_MOST_PANELS = 4
Plane = tuple[dict[str, int], str]


def choose_plane(sizes: Mapping[str, int]) -> Plane:
    """Where to cut a field so that its two longest axes are left, and that place in words."""
    longest = sorted(sizes, key=lambda name: (sizes[name], name[0] != "z"), reverse=True)[:2]
    kept = [name for name in longest if sizes[name] > 1] or longest[:1]
    cut = {name: 0 if name[0] == "z" else sizes[name] // 2 for name in sizes if name not in kept}
    words = ("top level" if name[0] == "z" else f"mid {name[0]}" for name in cut if sizes[name] > 1)
    return cut, ", ".join(words)


def colour_map_name(name: str, units: str) -> str:
    """One of cmocean's. `SIGNED` is to be centred on zero."""
    if name.endswith(SENSITIVITY_SUFFIX):
        return SIGNED
    if name.startswith(VARIANCE):
        return "amp"
    name = name.removeprefix(MEAN).removesuffix("_mean")
    return _BY_NAME.get(name, _COLOUR_MAPS.get(units, SIGNED))


def colour_map(name: str) -> Colormap:
    """From cmocean's tables. Importing it would load pyplot, and warn under Matplotlib 3.11."""
    table = distribution("cmocean").locate_file(f"cmocean/rgb/{name}-rgb.txt")
    return ListedColormap(np.loadtxt(str(table)), name)


def scaled_axis(name: str, values: np.ndarray, units: str) -> tuple[np.ndarray, str]:
    """A coordinate's values and label, with long distances in kilometres."""
    if units == "m" and name[0] != "z" and np.nanmax(np.abs(values)) >= true_cells.KILOMETRES_FROM:
        values, units = values / 1000, "km"
    return values, f"{name[0]} ({readable_units(units)})"


def section_plane(known: Mapping[str, np.ndarray], axes: Sequence[str]) -> Plane | None:
    """Like `choose_plane`, for the section of a layered field whose true depths are `known`."""
    if len(axes) != 3 or (found := true_cells.section_cut(known)) is None:
        return None
    letter, index = found
    cut = {axis: index for axis in axes if axis[0] == letter}
    return cut, f"section at {letter.replace('y', 'j').replace('x', 'i')} = {index}"


def outline_of(
    known: Mapping[str, np.ndarray], points: Mapping[str, int], cut: Mapping[str, int]
) -> true_cells.Outline | None:
    """The true outline of a plane with these `points` along its axes, if it is known."""
    if len(points) != 2:
        return None
    if next(iter(points))[0] != "z":
        return true_cells.map_outline(known, points)
    index = next((index for axis, index in cut.items() if axis[0] in "xy"), 0)
    return true_cells.section_outline(known, points, index)


def side_by_side(
    layout: Layout, name: str, across: str | None, section: bool = False
) -> canvas.Chart:
    names = [str(n) for n, each in layout.data.data_vars.items() if _space(layout, each)]
    if name not in names:
        advice = suggestion(name, names) if names else "it holds none"
        raise InputError(f"{name}: no such field in the dataset; {advice}")
    field = layout.data[name]
    cut, where = choose_plane({axis: field.sizes[axis] for axis in _space(layout, field)})
    if section:
        cut, where = _section(layout, field)
    cut |= {str(axis): -1 for axis in field.dims if _plain(axis) in TIME_AXES}
    points = canvas.thinned(layout.points([across]), _MOST_PANELS)
    planes = [field.isel(layout.focus | point | cut).compute() for point in points]
    units = layout.units(name)
    colours = colour_map_name(name, units)
    values = np.concatenate([plane.to_numpy().ravel() for plane in planes])
    values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    low, high = values.min(), values.max()
    if colours == SIGNED:
        low, high = -max(-low, high), max(-low, high)
    label = f"{name}, {where}".removesuffix(", ")

    def draw(figure: FigureBase) -> None:
        row = canvas.panels(figure, 1, len(planes))[0]
        for axes, point, plane in zip(row, points, planes, strict=True):
            coordinates = [plane[_plain(axis)] for axis in reversed(plane.dims)]
            scaled = [scaled_axis(str(c.name), c.to_numpy(), c.units) for c in coordinates]
            canvas.set_title(axes, panel_title(layout, point))
            for axis, (_, text) in zip((axes.xaxis, axes.yaxis), scaled, strict=False):
                canvas.set_label(axis, text, None)
            if not np.isfinite(scaled[0][0]).all():
                continue
            if plane.ndim == 1:
                axes.plot(scaled[0][0], plane, color=canvas.COLOURS[0])
                canvas.set_label(axes.yaxis, label, units)
                continue
            shading: dict[str, Any] = {"cmap": colour_map(colours), "vmin": low, "vmax": high}
            sizes = {_plain(axis): size for axis, size in plane.sizes.items()}
            if outline := outline_of(_known(layout, layout.focus | point), sizes, cut):
                _draw_cells(axes, outline, plane, shading)
            else:
                axes.pcolormesh(scaled[0][0], scaled[1][0], plane, rasterized=True, **shading)
        add_colour_bar(figure, row, label, units)

    held = {n: layout.focus[n] for n in layout.varied if n != across}
    times = [float(planes[0][axis]) for axis in TIME_AXES if axis in planes[0].coords]
    words = [layout.describe(held), *(f"time = {duration(time)}" for time in times[:1])]
    return canvas.Chart(draw, 4.3, "The panels share one scale.", ", ".join(filter(None, words)))


def _known(layout: Layout, point: Point) -> dict[str, np.ndarray]:
    """A member's true positions, unless a selection has cut the grid down to a line or a plane."""
    data = layout.data
    whole = {"x", "y"} <= {_plain(axis) for axis in data.dims}
    names = [name for name in AT_CENTRES if whole and name in data.coords]
    known = {name: layout.mean(name, point) for name in (*names, *"xy") if names}
    if HEIGHT in known and known[HEIGHT].ndim != 3:
        del known[HEIGHT]
    return known and known | {true_cells.IN_DEGREES: np.array(layout.units("x") != "m")}


def _section(layout: Layout, field: xr.DataArray) -> Plane:
    axes = _space(layout, field)
    if len(axes) != 3:
        raise InputError(f"{field.name}: has no section, since it does not vary in x, y and z")
    middle = {axes[1]: field.sizes[axes[1]] // 2}, "mid y"
    return section_plane(_known(layout, layout.focus), axes) or middle


def _draw_cells(
    axes: Axes, outline: true_cells.Outline, plane: xr.DataArray, shading: dict[str, Any]
) -> None:
    """Land is grey, and so is all that lies below a section's bottom."""
    values = np.where(outline.land, np.nan, plane)
    shading = shading | {"cmap": shading["cmap"].with_extremes(bad=true_cells.LAND)}
    axes.pcolormesh(outline.across, outline.up, values, rasterized=True, **shading)
    axes.set(xlabel=outline.labels[0], ylabel=outline.labels[1], aspect=outline.aspect or "auto")
    axes.grid(visible=False)
    if _plain(plane.dims[0]) == "z":
        axes.set_facecolor(true_cells.LAND)


def add_colour_bar(figure: FigureBase, row: np.ndarray, label: str, units: str | None) -> None:
    """One for a row of maps that share a scale."""
    if meshes := [mesh for axes in row for mesh in axes.collections]:
        canvas.set_label(figure.colorbar(meshes[0], ax=row).ax.yaxis, label, units)


def panel_title(layout: Layout, point: Point) -> str:
    """Its settings, and its status unless that is ok with no warning."""
    place = layout.focus | point
    status = "warning" if layout.is_warned(place) else layout.values("status", place).item()
    return layout.describe(point) + ("" if status == "ok" else f" ({status})")


def _space(layout: Layout, array: xr.DataArray) -> list[str]:
    own = (str(axis) for axis in array.dims if axis not in layout.sizes)
    return [axis for axis in own if _plain(axis) in SPACE]


def _plain(dimension: object) -> str:
    return str(dimension).removesuffix(INDEX_SUFFIX)
