"""The records of `boundaries.file`, at this rank's points along the open edges."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from modesplit.errors import InputError
from modesplit.io.data.fields import InputField
from modesplit.io.data.outside.boundary_file import BoundaryFiles, Given
from modesplit.io.data.outside.roms_edges import MEAN_FLOW
from modesplit.io.data.space.target import Target
from modesplit.io.data.vectors import along_the_grid
from modesplit.models.ocean.boundaries.edge_points import EdgePoints
from modesplit.models.ocean.boundaries.records import Records, joined
from modesplit.models.ocean.initial.start import placed, target_of
from modesplit.settings import Settings

_VELOCITY = ("u", "v")


def read_outside(
    settings: Settings, points: EdgePoints, start: Mapping[str, np.ndarray]
) -> dict[str, Records]:
    """Each field that the files give, as [level, point]. `start` has the run's, in that form."""
    team, target = points.geometry.mesh.team, target_near_edges(points)
    with BoundaryFiles(settings, [name for name in start if name not in MEAN_FLOW]) as files:
        fields = list(dict.fromkeys(given.field for given in files.needed))
        if any(given.edge for given in files.needed):
            with team.refusing_together():
                found = {
                    field: _along_edges(files, field, points, target, start[field])
                    for field in fields
                }
        else:
            groups = [[own for own in _VELOCITY if own in fields]]
            groups += [[own] for own in fields if own not in _VELOCITY]
            found = {}
            for group in filter(None, groups):
                found |= _over_the_grid(files, group, points, target)
        files.tell()
        if settings.physics.equation_of_state == "teos10":
            found |= _in_own_quantities(files, points, found, start)
    return found


def target_near_edges(points: EdgePoints) -> Target:
    """The grid, of which a file must give only the two rows of cells along each open edge."""
    target, mesh = target_of(points.geometry), points.geometry.mesh
    j, i = mesh.indices()
    near = np.zeros(mesh.size, bool)
    for edge in points.edges:
        index, cells = (i, j)[edge.direction], mesh.block.cells[1 - edge.direction]
        near |= index < 2 if edge.sign < 0 else index >= cells - 2
    assert target.wet is not None
    return target._replace(wet=target.wet & mesh.with_ring(near[None]))


def _along_edges(
    files: BoundaryFiles, field: str, points: EdgePoints, target: Target, start: np.ndarray
) -> Records:
    edges = []
    for edge in points.edges:
        if (needed := files.needed.get(given := Given(field, edge.name))) is None:
            edges.append(Records.steady(start[:, points.spans[edge.name]]))
            continue
        values = [files.along_edge(given, copies[0], target) for copies in needed.records]
        edges.append(Records.repeating(needed.times, np.array(values)[..., edge.positions]))
    return joined(edges, axis=-1)


def _over_the_grid(
    files: BoundaryFiles, group: Sequence[str], points: EdgePoints, target: Target
) -> dict[str, Records]:
    """One field, or the velocity, whose components are turned together to the grid's axes."""
    geometry, needs = points.geometry, {name: files.needed[Given(name, None)] for name in group}
    first = needs[group[0]]
    if any(not np.array_equal(own.times, first.times) for own in needs.values()):
        raise InputError(f"{files.label}: u and v need records at the same times")
    kept: dict[str, list[np.ndarray]] = {}
    for number in range(len(first.records)):
        with geometry.mesh.team.refusing_together():
            fields = {
                name: files.on_grid(Given(name, None), own.records[number][0], target)
                for name, own in needs.items()
            }
            with files.refusing("u and v"):
                fields |= along_the_grid({name: [own] for name, own in fields.items()}, _VELOCITY)
        for name, field in fields.items():
            kept.setdefault(name, []).append(_at_points(points, name, field))
    return {name: Records.repeating(first.times, np.array(own)) for name, own in kept.items()}


def _at_points(points: EdgePoints, name: str, field: InputField) -> np.ndarray:
    """A flow at the centres is the edge cell's, since the mean with its ghost would halve it."""
    geometry, levels = points.geometry, field.values.reshape(-1, *field.values.shape[-2:])
    whole = placed(geometry, name, levels, field.dimensions)
    if name == "eta":
        return points.at_faces(whole)
    values = points.take(name, whole)
    if name in _VELOCITY and field.dimensions[-2:] == ("y", "x"):
        centred = points.take("eta", geometry.mesh.padded(levels, len(levels)))
        for edge in points.edges:
            if name == _VELOCITY[edge.direction]:
                values[:, points.spans[edge.name]] = centred[:, points.spans[edge.name]]
    return values


def _in_own_quantities(
    files: BoundaryFiles,
    points: EdgePoints,
    found: Mapping[str, Records],
    start: Mapping[str, np.ndarray],
) -> dict[str, Records]:
    """Conservative Temperature and Absolute Salinity, for the kinds that the files hold."""
    from modesplit.io.data import teos10

    names = [name for name in ("temperature", "salinity") if name in start]
    if not (kinds := teos10.kinds_among(files, files.variables_of(names))):
        return {}
    geometry, mesh = points.geometry, points.geometry.mesh
    own = [found.get(name, Records.steady(start[name])) for name in names]
    times = joined(own, axis=1).times
    tracers = {name: records.at(times) for name, records in zip(names, own, strict=True)}
    heights = points.take("eta", geometry.layers.every_level(geometry.layers.heights()))
    x, y = (points.take("eta", mesh.padded(each)) for each in mesh.positions())
    place = (x, y) if mesh.is_geographic else None
    converted = teos10.converted(files.settings, kinds, tracers, heights, place)
    for name, edge in product(converted, points.spans):
        if not files.needed.keys() & {Given(name, edge), Given(name, None)}:
            converted[name][..., points.spans[edge]] = start[name][:, points.spans[edge]]
    return {name: Records(times, values) for name, values in converted.items()}
