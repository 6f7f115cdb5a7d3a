"""The ocean's fields at time zero, from the case and the input file."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from modesplit.errors import InputError
from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import neighbour, quotient
from modesplit.ocean.setup import Field, OceanSetup, Points
from modesplit.settings import Settings


def resting_values(settings: Settings) -> dict[str, float]:
    """Each prognostic field, in the state's order, with its value where nothing sets it."""
    return {"eta": 0.0, "u": 0.0, "v": 0.0, "temperature": settings.physics.reference_temperature}


def evaluate(geometry: Geometry, name: str, field: Field | ArrayLike) -> np.ndarray:
    """A field on a variable's own points, with its halo, and zero on land."""
    mesh, horizontal = geometry.mesh, geometry.horizontal_dimensions(name)
    levels = 1 if name == "eta" else geometry.layers.count
    if callable(field):
        y, x = (mesh.axes[axis] for axis in horizontal)
        z = np.zeros((1, 1, 1)) if name == "eta" else geometry.axes["z"][:, None, None]
        values = field(Points(x[None, None], y[None, :, None], z))
    else:
        values = field
    return _on_water(geometry, name, mesh.padded(values, levels, horizontal))


def starting_fields(
    settings: Settings, geometry: Geometry, setup: OceanSetup
) -> dict[str, np.ndarray]:
    """Every prognostic field. The file's take the place of the case's."""
    read = _read(settings, geometry) if settings.initial.file else {}
    fields = {
        name: read[name]
        if name in read
        else evaluate(geometry, name, setup.initial.get(name, rest))
        for name, rest in resting_values(settings).items()
    }
    dry = geometry.mesh.interior((fields["eta"] + geometry.depth <= 0) & (geometry.depth > 0))
    if dry.any() and not settings.physics.linear:
        source = f"{settings.initial.file} (initial.file)" if "eta" in read else "parameters"
        place = geometry.describe_place("eta", np.argwhere(dry)[0])
        raise InputError(f"{source}: eta: the surface starts at or below the bottom at {place}")
    return fields


def background_fields(
    settings: Settings, geometry: Geometry, setup: OceanSetup, start: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """The resting tracers that a linear run expands about: the case's, or the level means."""
    given = {} if settings.initial.file else setup.background
    volume = geometry.mesh.interior(geometry.layers.every_level(geometry.volume_of("temperature")))
    fields = {}
    for name in list(start)[3:]:
        content = (volume * geometry.mesh.interior(start[name])).sum(axis=(1, 2), keepdims=True)
        means = quotient(content, volume.sum(axis=(1, 2), keepdims=True))
        fields[name] = evaluate(geometry, name, given.get(name, means))
    return fields


def _read(settings: Settings, geometry: Geometry) -> dict[str, np.ndarray]:
    from modesplit.io.inputs import read_fields

    mesh, fields = geometry.mesh, {}
    wanted = {name: ("z", "y", "x")[name == "eta" :] for name in resting_values(settings)}
    found = read_fields(str(settings.initial.file), "initial.file", wanted, geometry.axes)
    for name, (values, dimensions) in found.items():
        horizontal = dimensions[-2:]
        field = mesh.padded(values, 1 if name == "eta" else geometry.layers.count, horizontal)
        if horizontal != geometry.horizontal_dimensions(name):
            along = mesh.offsets["uv".index(name)]
            field = mesh.wrapped(
                (field + neighbour(field, -along if mesh.staggered else along)) / 2
            )
        fields[name] = _on_water(geometry, name, field)
    return fields


def _on_water(geometry: Geometry, name: str, field: np.ndarray) -> np.ndarray:
    return np.where(geometry.volume_of(name) > 0, field, 0.0)
