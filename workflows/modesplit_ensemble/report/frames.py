"""The members' fields, reduced to pictures that fit in the page.

A frame is one byte for each point: 0 where there is no value, and 1 to 255 from its least value to
its greatest. Fields stay on their own staggered points, where grid-scale noise is not averaged out.
"""

import base64
import math
import zlib
from typing import Any, NamedTuple

import netCDF4
import numpy as np
import xarray as xr
from jinja2.utils import htmlsafe_json_dumps

from modesplit.io.history import MEAN_BOUNDS, TIME_AXES
from modesplit.io.last_state import open_last_state
from modesplit_ensemble.plots import field_maps
from modesplit_ensemble.plots.layout import SPACE, Layout, readable_units
from modesplit_ensemble.report.packed_cells import add_outline, positions_of
from modesplit_ensemble.results.alignment import INDEX_SUFFIX
from modesplit_ensemble.results.labels.units import unit_of_run
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.store.integrity import FILE_LOCK

_MOST_POINTS = 1000
_LARGEST_SHARE_BYTES = 1_500_000
_MOST_SAMPLES = 160
_MOST_FIELDS = 14
_FEWEST_FRAMES, _MOST_FRAMES = 4, 25
_INDICES = {"x": "i", "y": "j", "z": "k"}
_WITHOUT_SECTION = ("height", "thickness")  # The outlines of any section show them.
_LEVELS = 254
_LARGEST = 1e300


class _Member(NamedTuple):
    """A member's file, its last finite state if it blew up, and its true positions."""

    file: netCDF4.Dataset
    last: xr.Dataset | None
    known: dict[str, np.ndarray]


def collect_frames(layout: Layout, folder: ResultsFolder, room: int) -> dict[str, Any] | None:
    """What the page's viewer needs. The members nearest the recommended one get the bytes."""
    if not layout.has_grid:
        return None
    points = sorted(layout.points(layout.sweep), key=layout.distance)
    columns = [layout.values(name) for name in ("member", "status", "reason")]
    share = room // len(set(columns[0].flat))
    members: dict[str, dict[str, Any]] = {}
    places, outlines = {}, dict[str, Any]()
    for point in points[:_MOST_POINTS]:
        member, status, reason = (str(column[tuple(point.values())]) for column in columns)
        place = {"member": member, "status": status, "reason": reason}
        if layout.is_warned(point):
            place["warning"] = layout.values("warning", point).item()
        room -= len(htmlsafe_json_dumps(place))
        if status in ("ok", "unstable") and member not in members:
            path = folder.history(member)
            last = open_last_state(path) if status == "unstable" else None
            known = len(outlines)
            with FILE_LOCK, netCDF4.Dataset(path) as file:
                members[member] = _fields(file, last, layout, share, outlines)
            room -= len(htmlsafe_json_dumps(members[member]))
            room -= sum(len(htmlsafe_json_dumps(own)) for own in [*outlines.values()][known:])
        places[",".join(map(str, point.values()))] = place
        if room < 0:
            break
    colours = {field["colours"] for fields in members.values() for field in fields.values()}
    if not colours:
        return None
    names = list(dict.fromkeys(name for fields in members.values() for name in fields))
    times = (t for fields in members.values() for field in fields.values() for t in field["times"])
    return {
        "clock": unit_of_run(max(times, default=0)),
        "statistics": any(name.startswith(field_maps.VARIANCE) for name in names),
        "dimensions": [
            {"name": name, "labels": [layout.label(point) for point in layout.points([name])]}
            for name in layout.sweep
        ],
        "start": list(layout.focus.values()),
        "pair": layout.sweep.index(layout.pair) if layout.pair else None,
        "names": names,
        "points": places,
        "members": members,
        "outlines": outlines,
        "colours": {
            name: field_maps.colour_map(name)(np.linspace(0, 1, 256), bytes=True)[:, :3].tolist()
            for name in sorted(colours)
        },
    }


def _fields(
    file: netCDF4.Dataset,
    last: xr.Dataset | None,
    layout: Layout,
    share: int,
    outlines: dict[str, Any],
) -> dict[str, Any]:
    """The fields that have records, their sections, and the statistics' means and variances."""
    file.set_auto_maskandscale(False)
    variables = {
        name: variable
        for name, variable in file.variables.items()
        if variable.ndim > 1 and variable.dimensions[0] in TIME_AXES and name != MEAN_BOUNDS
        if variable.shape[0]
    }
    moments = [
        variable
        for name, variable in file.variables.items()
        if name.startswith((field_maps.MEAN, field_maps.VARIANCE)) and variable.ndim
        if all(axis[0] in SPACE and axis in file.variables for axis in variable.dimensions)
    ]
    member, shown = _Member(file, last, positions_of(file)), [*variables.values()][:_MOST_FIELDS]
    views = {own.name: (own, _plane(file, own)) for own in (*shown, *moments[:_MOST_FIELDS])}
    for variable in shown:
        section = field_maps.section_plane(member.known, variable.dimensions[1:])
        is_map = any(axis[0] == "z" for axis in views[variable.name][1][0])
        if section and is_map and variable.name not in _WITHOUT_SECTION:
            views[f"{variable.name} (section)"] = variable, section
    # A moment is a single frame, so all of them take about the room of two fields.
    sections = len(views) - len(shown) - len(moments[:_MOST_FIELDS])
    parts = max(1, len(variables) + sections + 2 * bool(moments))
    share = min(share, _LARGEST_SHARE_BYTES) // parts
    return {name: _field(member, *view, layout, share, outlines) for name, view in views.items()}


def _plane(file: netCDF4.Dataset, variable: netCDF4.Variable) -> field_maps.Plane:
    """By the number of cells, so that every field and staggering is cut in the same plane."""
    space = [axis for axis in variable.dimensions if axis not in TIME_AXES]
    return field_maps.choose_plane({axis: len(file.dimensions[axis[0]]) for axis in space})


def _field(
    member: _Member,
    variable: netCDF4.Variable,
    chosen: field_maps.Plane,
    layout: Layout,
    share: int,
    outlines: dict[str, Any],
) -> dict[str, Any]:
    (file, last, known), (cut, where) = member, chosen
    space = [axis for axis in variable.dimensions if axis not in TIME_AXES]
    last = last if last is not None and variable.name in last else None
    last_cut, last_where = _plane_of_growth(last, cut) or (cut, where)
    # An odd stride keeps a checkerboard in sight.
    strides = {
        axis: math.ceil(len(file.dimensions[axis[0]]) / _MOST_SAMPLES) | 1
        for axis in space
        if axis not in cut
    }
    axes = [_axis(file[axis], stride) for axis, stride in reversed(strides.items())]
    samples = tuple(slice(None, None, stride) for stride in strides.values())
    plane = [cut.get(axis, slice(None)) for axis in space]
    variable.set_var_chunk_cache(size=0)
    if (clock := variable.dimensions[0]) in TIME_AXES:
        count = share // math.prod(len(axis["values"]) for axis in axes)
        records = _records(layout, clock, variable.shape[0], count)
        times = file[clock][:][records].tolist()
        pictures = [variable[(record, *plane)] for record in records]
    else:
        times, pictures = [], [variable[tuple(plane)]]
    if last is not None:
        end = last["time"].item()
        pictures = [own for own, time in zip(pictures, times, strict=True) if time < end]
        times = [*times[: len(pictures)], end]
        pictures.append(last[variable.name].isel({"time": 0, **last_cut}).to_numpy())
    sizes = {axis: len(file.dimensions[axis]) for axis in strides}
    drawn = [field_maps.outline_of(known, sizes, own) for own in (cut, last_cut)]
    keys = [own and add_outline(outlines, own, strides) for own in drawn]
    for number, picture in enumerate(pictures):
        if outline := drawn[last is not None and number == len(pictures) - 1]:
            pictures[number] = np.where(outline.land, np.nan, picture)
    frames = [_quantised(picture[samples]) for picture in pictures]
    packed = zlib.compress(b"".join(levels for levels, _ in frames))
    colours = field_maps.colour_map_name(variable.name, variable.units)
    return {
        "label": _label(variable, where),
        "units": readable_units(variable.units),
        "colours": colours,
        "signed": colours == field_maps.SIGNED,
        "axes": axes,
        **({"outline": keys[0], "lastOutline": keys[1]} if keys[0] else {}),
        "times": times,
        "lastLabel": None if last is None else _label(variable, last_where),
        "ranges": [limits for _, limits in frames],
        "levels": base64.b64encode(packed).decode(),
    }


def _records(layout: Layout, clock: str, written: int, count: int) -> list[int]:
    """About so many of the planned records, evenly spaced, and the last that was written."""
    planned = layout.data.sizes.get(clock) or layout.data.sizes[clock + INDEX_SUFFIX]
    stride = math.ceil((planned - 1) / (min(max(count, _FEWEST_FRAMES), _MOST_FRAMES) - 1))
    return sorted({*range(0, written, max(1, stride)), written - 1})


def _plane_of_growth(
    last: xr.Dataset | None, cut: dict[str, int]
) -> tuple[dict[str, int], str] | None:
    """The parallel cut through the cell that grew most, and that place in words."""
    if last is None:
        return None
    axes = [axis for axis in cut if last.sizes[axis] > 1]
    keys = {axis: f"growth_{_INDICES[axis[0]]}" for axis in axes}
    if not axes or not all(key in last.attrs for key in keys.values()):
        return None
    moved = {axis: min(int(last.attrs[key]), last.sizes[axis] - 1) for axis, key in keys.items()}
    words = ", ".join(f"{_INDICES[axis[0]]} = {index}" for axis, index in moved.items())
    return cut | moved, f"{words}, where the growth was largest"


def _label(variable: netCDF4.Variable, where: str) -> str:
    return f"{variable.long_name}, {where}".removesuffix(", ")


def _axis(coordinate: netCDF4.Variable, stride: int) -> dict[str, Any]:
    values, label = field_maps.scaled_axis(
        coordinate.name, coordinate[:][::stride], coordinate.units
    )
    return {"label": label, "values": [float(f"{value:.7g}") for value in values]}


def _quantised(values: np.ndarray) -> tuple[bytes, list[float]]:
    finite = np.isfinite(values)
    values = np.clip(values.astype(float), -_LARGEST, _LARGEST)
    low, high = (values[finite].min(), values[finite].max()) if finite.any() else (0.0, 0.0)
    levels = 1 + np.rint((values - low) / ((high - low) or 1) * _LEVELS)
    return np.where(finite, levels, 0).astype(np.uint8).tobytes(), [float(low), float(high)]
