"""The members' fields, reduced to pictures that fit in the page.

A frame is one byte for each point: 0 where there is no value, and 1 to 255 from its least value to
its greatest. Fields stay on their own staggered points, where grid-scale noise is not averaged out.
"""

import base64
import math
import zlib
from typing import Any

import netCDF4
import numpy as np
from jinja2.utils import htmlsafe_json_dumps

from modesplit.io.history import MEAN_BOUNDS, TIME_AXES
from modesplit_ensemble.folder import ResultsFolder
from modesplit_ensemble.integrity import FILE_LOCK
from modesplit_ensemble.plots import planes
from modesplit_ensemble.plots.layout import Layout, Point, readable_units
from modesplit_ensemble.results.alignment import INDEX_SUFFIX

_MOST_POINTS = 1000
_LARGEST_SHARE_BYTES = 1_500_000
_MOST_SAMPLES = 160
_MOST_FIELDS = 14
_FEWEST_FRAMES, _MOST_FRAMES = 4, 25
_LEVELS = 254
_LARGEST = 1e300


def collect_frames(layout: Layout, folder: ResultsFolder, room: int) -> dict[str, Any] | None:
    """What the page's viewer needs. The members nearest the recommended one get the bytes."""
    if not layout.has_grid:
        return None
    points = sorted(layout.points(layout.sweep), key=lambda point: _distance(layout, point))
    columns = [layout.values(name) for name in ("member", "status", "reason")]
    share = room // len(set(columns[0].flat))
    members: dict[str, dict[str, Any]] = {}
    places = {}
    for point in points[:_MOST_POINTS]:
        member, status, reason = (str(column[tuple(point.values())]) for column in columns)
        place = {"member": member, "status": status, "reason": reason}
        room -= len(htmlsafe_json_dumps(place))
        if status in ("ok", "unstable") and member not in members:
            with FILE_LOCK, netCDF4.Dataset(folder.history(member)) as file:
                members[member] = _fields(file, layout, share)
            room -= len(htmlsafe_json_dumps(members[member]))
        places[",".join(map(str, point.values()))] = place
        if room < 0:
            break
    colours = {field["colours"] for fields in members.values() for field in fields.values()}
    if not colours:
        return None
    return {
        "dimensions": [
            {"name": name, "labels": [layout.label(point) for point in layout.points([name])]}
            for name in layout.sweep
        ],
        "start": list(layout.focus.values()),
        "pair": layout.sweep.index(layout.pair) if layout.pair else None,
        "names": list(dict.fromkeys(name for fields in members.values() for name in fields)),
        "points": places,
        "members": members,
        "colours": {
            name: planes.colour_map(name)(np.linspace(0, 1, 256), bytes=True)[:, :3].tolist()
            for name in sorted(colours)
        },
    }


def _distance(layout: Layout, point: Point) -> list[int]:
    """How many settings differ from the focus, and by how far, the side-by-side one apart."""
    gaps = [abs(n - layout.focus[name]) for name, n in point.items() if name != layout.pair]
    return [sum(map(bool, gaps)), sum(gaps), *(n for d, n in point.items() if d != layout.pair)]


def _fields(file: netCDF4.Dataset, layout: Layout, share: int) -> dict[str, Any]:
    file.set_auto_maskandscale(False)
    variables = {
        name: variable
        for name, variable in file.variables.items()
        if variable.ndim > 1 and variable.dimensions[0] in TIME_AXES and name != MEAN_BOUNDS
        if variable.shape[0]
    }
    share = min(share, _LARGEST_SHARE_BYTES)
    return {
        name: _field(file, variable, layout, share // len(variables))
        for name, variable in list(variables.items())[:_MOST_FIELDS]
    }


def _field(
    file: netCDF4.Dataset, variable: netCDF4.Variable, layout: Layout, share: int
) -> dict[str, Any]:
    clock, *space = variable.dimensions
    # By the number of cells, so that every field and staggering is cut in the same plane.
    cut, where = planes.choose_plane({axis: len(file.dimensions[axis[0]]) for axis in space})
    # An odd stride keeps a checkerboard in sight.
    strides = {
        axis: math.ceil(len(file.dimensions[axis[0]]) / _MOST_SAMPLES) | 1
        for axis in space
        if axis not in cut
    }
    axes = [_axis(file[axis], stride) for axis, stride in reversed(strides.items())]
    count = share // math.prod(len(axis["values"]) for axis in axes)
    planned = layout.data.sizes.get(clock) or layout.data.sizes[clock + INDEX_SUFFIX]
    stride = math.ceil((planned - 1) / (min(max(count, _FEWEST_FRAMES), _MOST_FRAMES) - 1))
    records = sorted({*range(0, variable.shape[0], max(1, stride)), variable.shape[0] - 1})
    plane = [cut.get(axis, slice(None)) for axis in space]
    samples = tuple(slice(None, None, stride) for stride in strides.values())
    variable.set_var_chunk_cache(size=0)
    frames = [_quantised(variable[(record, *plane)][samples]) for record in records]
    packed = zlib.compress(b"".join(levels for levels, _ in frames))
    colours = planes.colour_map_name(variable.name, variable.units)
    return {
        "label": f"{variable.long_name}, {where}".removesuffix(", "),
        "units": readable_units(variable.units),
        "colours": colours,
        "signed": colours == planes.SIGNED,
        "axes": axes,
        "times": file[clock][:][records].tolist(),
        "ranges": [limits for _, limits in frames],
        "levels": base64.b64encode(packed).decode(),
    }


def _axis(coordinate: netCDF4.Variable, stride: int) -> dict[str, Any]:
    values, label = planes.scaled_axis(coordinate.name, coordinate[:][::stride], coordinate.units)
    return {"label": label, "values": [float(f"{value:.7g}") for value in values]}


def _quantised(values: np.ndarray) -> tuple[bytes, list[float]]:
    finite = np.isfinite(values)
    values = np.clip(values.astype(float), -_LARGEST, _LARGEST)
    low, high = (values[finite].min(), values[finite].max()) if finite.any() else (0.0, 0.0)
    levels = 1 + np.rint((values - low) / ((high - low) or 1) * _LEVELS)
    return np.where(finite, levels, 0).astype(np.uint8).tobytes(), [float(low), float(high)]
