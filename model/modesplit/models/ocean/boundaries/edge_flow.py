"""The depth-mean flow through an open edge, under the conditions of Flather and of Chapman.

Velocities w are counted outward, c = √(gH) and Z = √(H/g). Flather's (1976) condition ties the
surface on the edge to the flow through it, and lets the outside set only the wave that comes in:

    η_b = L + Z w_b,     L = η_outside − Z w_outside

Chapman's (1985) condition carries the wave that leaves, η + Z w, from the edge's cell e out to the
edge at the speed c. With Flather's, it is an equation for w_b. On the C grid, b is the edge's face,
and that equation is the momentum equation of the half cell inside it:

    ∂w_b/∂t = −g (η_b − η_e) / (Δ/2) + the Coriolis force

On the A grid, b is the first ghost, where the incoming wave arrives Δ/2c before it meets the face:

    ∂(η_b + Z w_b)/∂t = −c ((η_b + Z w_b) − (η_e + Z w_e)) / Δ + Z F

F is the Coriolis force and the slow forcing in the cell. Without it, a surface that slopes to
balance them would be level across the edge, which would leave a checkerboard in the whole basin.

Both are of second order. The terms in w are stepped by the trapezoidal rule, so they do not shorten
the stable step.

A clamped edge has η = η_outside on its face. On the A grid its ghost's flow follows that of the
cell, plus the divergence that raises the surface on the edge.
"""

from typing import Any, NamedTuple

import numpy as np

from modesplit.grid.geometry import Component
from modesplit.grid.mesh import Mesh
from modesplit.grid.open_edges import open_edges_of
from modesplit.kernels import Frozen, callable_in_kernels, freeze, thaw
from modesplit.parallel import HALO
from modesplit.settings import Settings, Staggering
from modesplit.system.aligned_memory import aligned

# L is a polynomial in time, with this many coefficients.
TERMS = 3


class EdgeTable(NamedTuple):
    """The wet points on a mesh's open edges, ordered by the rows of their cells.

    Attributes
    ----------
    before_row
        For each row of the mesh and one more, the number of points in the rows before it.
    direction, sign, cell, ghost
        As `OpenEdge` has them.
    point
        Where w_b is kept.
    pull
        The acceleration per metre of η_b − η_e: 2g/Δ on the C grid, and g/2Δ on the A grid.
    impedance
        Z.
    incoming
        Planes that hold the coefficients of L in the ghosts, from the constant one up.
    """

    before_row: np.ndarray
    direction: np.ndarray
    sign: np.ndarray
    cell: np.ndarray
    ghost: np.ndarray
    point: np.ndarray
    pull: np.ndarray
    impedance: np.ndarray
    incoming: np.ndarray
    on_faces: int
    clamped: int


def edge_table(
    settings: Settings, mesh: Mesh, depth: np.ndarray, columns: tuple[Frozen[Component], ...]
) -> EdgeTable:
    """Gather the points of a mesh, given its resting depth and its depth-mean components."""
    on_faces, gravity = mesh.staggering is Staggering.C, settings.physics.gravity
    indices, pulls = [np.zeros((5, 0), np.int64)], [np.zeros(0)]
    for edge in open_edges_of(mesh, depth):
        entries = edge.direction, edge.sign, edge.cells, edge.ghosts[0], edge.normal_points[0]
        indices.append(np.array(np.broadcast_arrays(*entries)))
        column = columns[edge.direction]
        if on_faces:
            pulls.append(2 * column.lower[0, edge.faces])
        else:
            pulls.append((column.upper if edge.sign > 0 else column.lower)[0, edge.cells])
    points = np.concatenate(indices, axis=1)
    order = np.argsort(points[2], kind="stable")
    direction, sign, cell, ghost, point = np.ascontiguousarray(points[:, order])
    return EdgeTable(
        np.searchsorted(cell // mesh.stride - HALO, np.arange(mesh.ny + 1)),
        direction,
        sign,
        cell,
        ghost,
        point,
        pull=gravity * np.concatenate(pulls)[order],
        impedance=np.sqrt(depth[0, cell] / gravity),
        incoming=mesh.zeros(TERMS * mesh.is_open),
        on_faces=int(on_faces),
        clamped=int(settings.boundaries.method == "clamped"),
    )


def without_ghosts(mesh: Mesh, column: Component, direction: int) -> Component:
    """A depth-mean component that gives no weight to any ghost's η, or to its flow along an edge.

    What an open edge adds to the flow beside it is then all in `edge_rates`.
    """
    if not mesh.is_open:
        return column
    (across, index), (width, length) = (
        each[:: 1 - 2 * direction] for each in (mesh.indices(), mesh.block.cells)
    )
    lower_edge, upper_edge = (("west", "east"), ("south", "north"))[direction]
    faces = (across >= 0) & (across < width) & (index >= 0) & (index <= length)
    cells = faces & (index < length)
    kept = {
        "face_area": faces,
        "width": faces,
        "volume": faces if mesh.staggering is Staggering.C else cells,
        "lower": cells & ((index > 0) | (not mesh.reaches_open(lower_edge))),
        "upper": cells & ((index < length - 1) | (not mesh.reaches_open(upper_edge))),
    }
    dtype = column.volume.dtype
    masked: dict[str, Any] = {
        name: aligned(getattr(column, name) * mask, dtype) for name, mask in kept.items()
    }
    return column._replace(**masked)


def inner_columns(
    mesh: Mesh, columns: tuple[Frozen[Component], ...]
) -> tuple[Frozen[Component], ...]:
    """Both components `without_ghosts`, for kernels."""
    return tuple(freeze(without_ghosts(mesh, thaw(each), n)) for n, each in enumerate(columns))


def edge_rates(
    edges: Frozen[EdgeTable],
    n: int,
    time: float,
    reach: float,
    eta: float,
    inner: float,
    outer: float,
    force: float,
    slope: float,
) -> tuple[float, float]:
    """What the edge adds to ∂w_e/∂t, and the whole of ∂w_b/∂t, at point n.

    Parameters
    ----------
    edges, n
        The table, and the point's place in it.
    time : float
        The time for which the rates hold, as the polynomial L counts it.
    reach : float
        The flow at that time is taken to be the given flow plus reach × its rate.
    eta : float
        η_e at that time.
    inner, outer : float
        w_e, which only the A grid has, and w_b.
    force : float
        On the A grid, F. On the C grid, the Coriolis force on w_b from the flow inside the edge,
        with the weight that it would have in a whole cell.
    slope : float
        On the A grid, the force on w_e of the surface's slope across the cell's inner face.
    """
    pull, impedance, ghost = edges.pull[n], edges.impedance[n], edges.ghost[n]
    linear, square = edges.incoming[1, ghost], edges.incoming[2, ghost]
    head = edges.incoming[0, ghost] + time * (linear + time * square) - eta
    damping = pull * impedance  # 2c/Δ on the C grid, and c/2Δ on the A grid.
    if edges.on_faces:
        damping *= 1 - edges.clamped
        return 0.0, (2 * force - pull * head - damping * outer) / (1 + reach * damping)
    rising = (linear + 2 * time * square) / impedance  # ∂L/∂t / Z.
    if edges.clamped:
        added = -2 * pull * head
        return added, force + slope + added + (2 * damping * (inner - outer) - rising) / (
            1 + 2 * reach * damping
        )
    added, turn = -pull * head - rising / 4 - damping * outer, reach * damping
    own = added + damping * (inner - outer) + (force - rising) / 2
    rate = (own + turn * (force + slope + added)) / (1 + turn) ** 2
    return added - turn * rate, rate


callable_in_kernels(edge_rates)
