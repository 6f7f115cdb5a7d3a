"""Along one horizontal axis: which of a file's points make each of the grid's, and by how much."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from modesplit.io.data import MisfitError
from modesplit.io.data.axes import FileAxis
from modesplit.settings import Boundary

TOLERANCE = 0.01  # In cells; wide enough for coordinates stored in single precision.
_TURN = 360.0
_WIDEST_SEAM = 1.5  # Of the widest gap within an axis, if that axis closes on itself.
# A grid this much coarser than the file takes means, since samples would pass over points.
AVERAGED_FROM = 2 - TOLERANCE


class GridAxis(NamedTuple):
    """The model's points along x, x_f, y or y_f, for `cells` cells of one `spacing`."""

    name: str
    points: np.ndarray
    cells: int
    spacing: float
    boundary: Boundary
    in_degrees: bool

    @property
    def is_longitude(self) -> bool:
        return self.in_degrees and self.name[0] == "x"

    @property
    def on_faces(self) -> bool:
        return self.name.endswith("_f")


class Weights(NamedTuple):
    """The grid's values are `matrix` times the file's at `indices`.

    With no matrix they are the file's own, of which a last face on a wall may be absent.
    """

    indices: np.ndarray
    matrix: sparse.csr_array | None = None
    averages: bool = False


def own_indices(axis: FileAxis | None, grid: GridAxis) -> np.ndarray | None:
    """The file's points in the grid's order, if they are the grid's."""
    size = axis.size if axis else 1
    if size == 1:  # One value holds all along the axis.
        return np.zeros(grid.cells if grid.cells == 1 else len(grid.points), int)
    if size not in (grid.cells, grid.cells + grid.on_faces):
        return None
    count = min(size, len(grid.points))
    if axis is None or axis.positions is None:
        return np.arange(count)
    require_same_kind(axis, grid.in_degrees)
    for order in (np.arange(size)[:count], np.arange(size)[::-1][:count]):
        distance = axis.positions[order] - grid.points[:count]
        distance = (distance + 180) % _TURN - 180 if grid.is_longitude else distance
        if np.abs(distance).max() <= TOLERANCE * grid.spacing:
            return order
    return None


def weights_along(axis: FileAxis | None, grid: GridAxis) -> Weights:
    """Linear interpolation, or means over the grid's cells where the file is much finer."""
    if axis is None or axis.positions is None or axis.size == 1:
        raise unplaced(axis, grid.name, grid.cells)
    require_same_kind(axis, grid.in_degrees)
    return _between(*ascending(axis, grid), grid, axis)


def unplaced(axis: FileAxis | None, name: str, cells: int) -> MisfitError:
    """The refusal of an axis that has neither the grid's size nor positions."""
    size = axis.size if axis else 1
    return MisfitError(
        f"has {size} points along {name}; the grid has {cells}"
        + (
            ", and the file has no coordinate by which to interpolate; if a variable holds the "
            f"positions (not the numbers) of those points, name it as data.coordinates.{name[0]}"
        )
        * (size > 1)
    )


def require_same_kind(axis: FileAxis, in_degrees: bool) -> None:
    """Refuse degrees for a grid on a plane, and metres for one on a sphere."""
    if axis.in_degrees and not in_degrees:
        raise MisfitError(
            "lies on longitudes and latitudes, but the grid is a plane; set grid.coordinates to "
            "spherical, and the region with domain.west, east, south and north"
        )
    if axis.in_degrees is False and in_degrees:
        raise MisfitError(
            f"has {axis.dimension} in metres, but the grid is in degrees; set grid.coordinates "
            "to cartesian, and the region with domain.lx and ly"
        )


def ascending(axis: FileAxis, grid: GridAxis) -> tuple[np.ndarray, np.ndarray]:
    """Indices and their rising positions. An axis that closes on itself is repeated both ways."""
    assert axis.positions is not None
    values = axis.positions
    steps = np.diff(values)
    if not (grid.is_longitude or (steps > 0).all() or (steps < 0).all()):
        raise MisfitError(f"its coordinate {axis.dimension} neither rises nor falls throughout")
    positions, order = np.unique(values % _TURN if grid.is_longitude else values, return_index=True)
    # A global file may repeat its first columns at the end.
    distinct = np.diff(positions, prepend=-np.inf) > TOLERANCE * np.abs(steps).min()
    positions, order = positions[distinct], order[distinct]
    if len(order) < 2:
        raise MisfitError(f"its coordinate {axis.dimension} has the same value throughout")
    if grid.is_longitude:
        period = _TURN
        gaps = np.diff(positions, append=positions[0] + period)
        closed = gaps.max() < _WIDEST_SEAM * np.sort(gaps)[-2]
        first = 0 if closed else (gaps.argmax() + 1) % len(order)
        order = np.roll(order, -first)
        positions = np.concatenate([positions[first:], positions[:first] + period])
        away = grid.points.mean() - (positions[0] + positions[-1]) / 2
        positions += period * np.round(away / period)
        if closed:
            return _repeated(order, positions, period)
    if grid.boundary is Boundary.PERIODIC:
        return _wrapped(order, positions, grid)
    return order, positions


def _wrapped(
    order: np.ndarray, positions: np.ndarray, grid: GridAxis
) -> tuple[np.ndarray, np.ndarray]:
    """A file that spans one period of a periodic grid goes on at its other end.

    On a plane, it may begin anywhere. It may repeat its first points at its end.
    """
    period, slack = grid.cells * grid.spacing, TOLERANCE * grid.spacing
    corner = grid.points[0] - grid.spacing / 2 * (not grid.on_faces)
    widest, seam = np.diff(positions).max(), positions[0] + period - positions[-1]
    covers = positions[0] <= corner + slack and positions[-1] >= corner + period - slack
    is_elsewhere = grid.in_degrees and abs(positions[0] - corner) > widest + slack
    if covers or is_elsewhere or not -widest - slack <= seam <= _WIDEST_SEAM * widest:
        return order, positions
    once = positions < positions[0] + period - TOLERANCE * np.diff(positions).min()
    turns = np.round((corner - positions[0]) / period)
    return _repeated(order[once], positions[once] + turns * period, period)


def _repeated(
    order: np.ndarray, positions: np.ndarray, period: float
) -> tuple[np.ndarray, np.ndarray]:
    return np.tile(order, 3), np.concatenate([positions - period, positions, positions + period])


def _between(order: np.ndarray, positions: np.ndarray, grid: GridAxis, axis: FileAxis) -> Weights:
    gaps, points = np.diff(positions), grid.points
    edges = np.concatenate([positions[:1] - gaps[0] / 2, positions[:-1] + gaps / 2])
    edges = np.append(edges, positions[-1] + gaps[-1] / 2)
    # A file need not reach the outermost faces, which are walls or repeat the first.
    slack = TOLERANCE * grid.spacing + grid.on_faces * max(gaps[-1], grid.spacing) / 2
    if points[0] < edges[0] - slack or points[-1] > edges[-1] + slack:
        raise _uncovered(axis, order, grid)
    lower = np.clip(np.searchsorted(positions, points) - 1, 0, len(gaps) - 1)
    averages = bool(grid.spacing >= AVERAGED_FROM * np.median(gaps[lower]))
    if averages:
        bounds = np.append(points, points[-1] + grid.spacing) - grid.spacing / 2
        rows, columns, shares = _overlaps(edges, bounds)
    else:
        upper = np.clip((points - positions[lower]) / gaps[lower], 0, 1)
        rows, columns = np.tile(np.arange(len(points)), 2), np.concatenate([lower, lower + 1])
        shares = np.concatenate([1 - upper, upper])
    used = shares > 1e-9 * shares.max()
    rows, shares = rows[used], shares[used]
    indices, columns = np.unique(order[columns[used]], return_inverse=True)
    shares /= np.bincount(rows, shares)[rows]
    matrix = sparse.csr_array((shares, (rows, columns)), shape=(len(points), len(indices)))
    return Weights(indices, matrix, averages)


def _uncovered(axis: FileAxis, order: np.ndarray, grid: GridAxis) -> MisfitError:
    assert axis.positions is not None
    first, last = axis.positions[order[[0, -1]]]
    role = grid.name[0]
    if grid.in_degrees:
        advice = f"check domain.{'west and east' if role == 'x' else 'south and north'}"
    else:
        advice = f"on a plane, {role} runs from 0 at the south-western corner to domain.l{role}"
    if axis.in_degrees is None:
        advice = (
            f"the coordinate has no units and was taken to be in "
            f"{'degrees' if grid.in_degrees else 'metres'}, so give it any others; if that is "
            f"right, {advice}"
        )
    return MisfitError(
        f"covers {axis.dimension} from {first:g} to {last:g}, but the grid needs "
        f"{grid.points[0]:g} to {grid.points[-1]:g}; {advice}"
    )


def _overlaps(edges: np.ndarray, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each piece that two rows of cells cut each other into: its two cells and its length."""
    cuts = np.union1d(edges, bounds)
    cuts = cuts[(cuts >= max(edges[0], bounds[0])) & (cuts <= min(edges[-1], bounds[-1]))]
    rows, columns = (np.searchsorted(own, cuts[:-1], side="right") - 1 for own in (bounds, edges))
    return rows, columns, np.diff(cuts)
