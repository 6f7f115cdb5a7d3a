"""The ocean's fields at time zero, from the case and the input file."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from modesplit.errors import InputError
from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import neighbour, quotient
from modesplit.io.data_notes import ASSUMED, note
from modesplit.io.variables import VARIABLES
from modesplit.models.ocean.initial.setup import Field, OceanSetup, Points
from modesplit.parallel.sums import exact_sum
from modesplit.settings import Settings, Staggering
from modesplit.settings.files import described

if TYPE_CHECKING:
    from modesplit.io.data.space.target import Target

_RESERVED = ("heat", "salt", "bounds", "record", "compared")


def resting_values(settings: Settings, setup: OceanSetup) -> dict[str, float]:
    """Each prognostic field, in the state's order, with its value where nothing sets it."""
    physics = settings.physics
    values = {"eta": 0.0, "u": 0.0, "v": 0.0, "temperature": physics.reference_temperature}
    if _carries_salinity(settings, setup):
        values["salinity"] = physics.reference_salinity
    for name in physics.passive_tracers:
        derived = name.endswith(("_mean", "_content", "_bounds")) or name in _RESERVED
        if derived or (name in VARIABLES and name != "tracer"):
            raise InputError(f"physics.passive_tracers: {name} names something else in the output")
        values[name] = 0.0
    return values


def _carries_salinity(settings: Settings, setup: OceanSetup) -> bool:
    if settings.physics.salinity != "auto":
        return settings.physics.salinity
    if settings.rivers:
        return True
    if "salinity" in setup.initial or settings.physics.equation_of_state == "teos10":
        return True
    if settings.boundaries.file is not None:
        from modesplit.io.data.outside.boundary_file import holds_outside

        if holds_outside(settings, "salinity"):
            return True
    return file_holds(settings, "initial.file", "salinity") or file_holds(
        settings, "forcing.file", "target_salinity"
    )


def file_holds(settings: Settings, key: str, name: str) -> bool:
    """Whether the input file at a key is given, and has a field."""
    if settings.value(key) is None:
        return False
    from modesplit.io.data.file_sets import holds

    return holds(settings, key, name)


def evaluate(
    geometry: Geometry, name: str, field: Field | ArrayLike, surface: bool = False
) -> np.ndarray:
    """A field on a variable's own points, or their top level, with its halo, and zero on land."""
    mesh, horizontal = geometry.mesh, geometry.horizontal_dimensions(name)
    surface = surface or name == "eta"
    if callable(field):
        y, x = (mesh.axes[axis] for axis in horizontal)
        z = np.zeros((1, 1, 1)) if surface else geometry.resting_heights(name)
        values = field(Points(x[None, None], y[None, :, None], z))
    else:
        values = field
    padded = mesh.padded(values, 1 if surface else geometry.layers.count, horizontal)
    return _on_water(geometry, name, padded, surface)


def placed(
    geometry: Geometry,
    name: str,
    values: np.ndarray,
    dimensions: tuple[str, ...],
    surface: bool = False,
) -> np.ndarray:
    """A file's [n, j, i] values, at centres or on faces, brought to a variable's own points."""
    mesh, horizontal = geometry.mesh, dimensions[-2:]
    field = mesh.padded(values, len(values), horizontal)
    if horizontal != geometry.horizontal_dimensions(name):
        along = mesh.offsets["uv".index(name)]
        offset = -along if mesh.staggering is Staggering.C else along
        field = mesh.wrapped((field + neighbour(field, offset)) / 2)
    return _on_water(geometry, name, field, surface)


def starting_fields(
    settings: Settings, geometry: Geometry, setup: OceanSetup
) -> dict[str, np.ndarray]:
    """Every prognostic field. The file's take the place of the case's."""
    resting = resting_values(settings, setup)
    fields = _read(settings, geometry, list(resting)) if settings.initial.file else {}
    source = (
        f"{described(settings.initial.file)} (initial.file)" if "eta" in fields else "parameters"
    )
    fields = {
        name: fields[name]
        if name in fields
        else evaluate(geometry, name, setup.initial.get(name, rest))
        for name, rest in resting.items()
    }
    if settings.initial.file:
        tracers = {name: fields[name] for name in resting if name in ("temperature", "salinity")}
        fields |= in_own_quantities(settings, geometry, "initial.file", tracers)
    if settings.free_surface.is_rigid:
        fields["eta"].fill(0.0)
        if source != "parameters":
            note(f"{source}: eta {ASSUMED} 0, since the lid is rigid.")
    dry = geometry.mesh.interior((fields["eta"] + geometry.depth <= 0) & (geometry.depth > 0))
    if geometry.mesh.team.any(dry.any()) and not settings.physics.linear:
        place = geometry.place_of_largest("eta", dry)
        raise InputError(f"{source}: eta: the surface starts at or below the bottom at {place}")
    return fields


def in_own_quantities(
    settings: Settings, geometry: Geometry, key: str, tracers: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """Under TEOS-10, Conservative Temperature and Absolute Salinity for what the files gave.

    `tracers` are a temperature and a salinity, or their targets, wherever they came from.
    """
    if settings.physics.equation_of_state != "teos10" or not tracers:
        return {}
    from modesplit.io.data import teos10

    if not (kinds := teos10.kinds_to_convert(settings, key, list(tracers))):
        return {}
    heights, place = evaluate(geometry, "temperature", lambda points: points.z), None
    if geometry.mesh.is_geographic:
        x, y = (evaluate(geometry, "temperature", own, True) for own in geometry.mesh.positions())
        place = x, y
    converted = teos10.converted(settings, kinds, tracers, heights, place)
    return {name: _on_water(geometry, "temperature", own, False) for name, own in converted.items()}


def background_fields(
    settings: Settings, geometry: Geometry, setup: OceanSetup, start: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """The resting tracers that a linear run expands about: the case's, or the mean profile."""
    given = {} if settings.initial.file else setup.background
    return {
        name: evaluate(
            geometry, name, given[name] if name in given else mean_profile(geometry, start[name])
        )
        for name in list(start)[3:]
    }


def mean_profile(geometry: Geometry, field: np.ndarray) -> np.ndarray:
    """The mean of the cells that lie within each nominal level, interpolated to every cell."""
    volume = geometry.own_points("temperature", geometry.volume_of("temperature"))
    heights = geometry.resting_heights("temperature")
    every_height = np.broadcast_to(heights, volume.shape).ravel()
    level = np.searchsorted(-geometry.layers.interfaces[1:-1], -every_height)
    by_level = partial(np.bincount, level, minlength=geometry.layers.count)
    weight, *sums = (
        exact_sum(geometry.mesh.team, volume.ravel() * values, total=by_level)
        for values in (1.0, every_height, geometry.mesh.interior(field).ravel())
    )
    nodes, means = (quotient(total, weight)[weight > 0] for total in sums)
    return _interpolated(nodes, means.reshape(-1, 1, 1), heights)


def _interpolated(nodes: np.ndarray, values: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Values at falling heights `nodes`, taken linearly to other heights in each column."""
    if len(nodes) == 1:
        return values + 0 * heights
    upper = np.clip(np.searchsorted(-nodes, -heights) - 1, 0, len(nodes) - 2)
    share = (heights - nodes[upper]) / (nodes[upper + 1] - nodes[upper])
    above, below = (np.take_along_axis(values, index, axis=0) for index in (upper, upper + 1))
    return above + share * (below - above)


def target_of(geometry: Geometry) -> "Target":
    """What a file's layered fields are brought to."""
    from modesplit.io.data.space.target import Target

    mesh, layers = geometry.mesh, geometry.layers
    wet = mesh.with_ring(layers.every_level(layers.thickness > 0))
    heights = geometry.resting_heights("temperature") if geometry.is_uneven else None
    depth = mesh.interior(geometry.depth)[0]
    return Target(geometry.axes, mesh.block, wet, heights, depth, layers.s_centres)


def _read(settings: Settings, geometry: Geometry, names: list[str]) -> dict[str, np.ndarray]:
    from modesplit.io.data.start import read_start

    wanted = {name: ("z", "y", "x")[name == "eta" :] for name in names}
    target, known = target_of(geometry), None
    if settings.initial.levels == "depths":  # A level is needed wherever it reaches into the water.
        tops = -geometry.layers.interfaces[:-1, None, None]
        known = tops < geometry.mesh.with_ring(geometry.depth) * (1 - 1e-9)
        target = target._replace(wet=known)
    fields = {}
    for name, field in read_start(settings, wanted, target).items():
        levels = field.values.reshape(-1, *field.values.shape[-2:])
        if known is not None and name != "eta" and not field.at_heights:
            levels = _from_depths(geometry, levels, known[:, 1:-1, 1:-1])
        fields[name] = placed(geometry, name, levels, field.dimensions)
    return fields


def _from_depths(geometry: Geometry, values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Below a column's last known level, its last slope goes on. A face has its cell's height."""
    extra = [(0, given - cells) for given, cells in zip(values.shape, known.shape, strict=True)]
    heights = np.pad(
        np.broadcast_to(geometry.resting_heights("temperature"), known.shape), extra, "edge"
    )
    known, nodes, values = np.pad(known, extra, "edge"), geometry.axes["z"], values.copy()
    for level in range(1, len(nodes)):
        earlier = max(level - 2, 0)
        slope = quotient(
            values[level - 1] - values[earlier], np.array(nodes[level - 1] - nodes[earlier])
        )
        continued = values[level - 1] + slope * (nodes[level] - nodes[level - 1])
        values[level] = np.where(known[level], values[level], continued)
    return _interpolated(nodes, values, heights)


def _on_water(geometry: Geometry, name: str, field: np.ndarray, surface: bool) -> np.ndarray:
    """The same field, set to zero on land."""
    np.copyto(field, 0.0, where=geometry.volume_of(name)[: 1 if surface else None] <= 0)
    return field
