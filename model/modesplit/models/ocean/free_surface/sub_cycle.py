"""What every substepper shares. The barotropic sub-cycle solves

    ∂η/∂t = −∇·((H + η) ū) + inflow
    ∂ū/∂t = −g ∇η − f k × ū + forcing

for the surface height η and the depth-mean flow ū. The inflow of fresh water and the forcing by the
layers are held fixed. A plane is one horizontal field. A vector has one for x and one for y.

A substep has one stage, or two if it predicts and corrects. A stage is four passes over the planes.
A pass reads no further than one row away, and it never reads a neighbour's value that it also
writes. The order of work in `wavefront` relies on this.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from modesplit.grid.geometry import Component
from modesplit.grid.operators import (
    coriolis_at_point,
    coriolis_of_flux,
    gradient_at_point,
    outflow_at_centre,
    point_to_face,
)
from modesplit.kernels import Frozen, Row, compiled, inlined, outlined, packs, row_at, thaw
from modesplit.models.ocean.boundaries.edge_flow import EdgeTable, edge_rates
from modesplit.models.ocean.free_surface.averaging import Weights
from modesplit.models.ocean.operators.continuity import column_face_area
from modesplit.parallel import HALO

PASSES = 4
X, Y = range(2)
# The rows of a substepper's table of weights, which has a column for each stage.
FLOW_WEIGHTS, TRANSPORT_WEIGHTS = range(2)

Zeros = Callable[[int], np.ndarray]  # Allocates so many planes.


class Substepper(Protocol):
    """A scheme for the substeps. `levels.together` holds all that one stage passes to the next."""

    levels: Frozen[Any]

    def weigh(self, weights: Weights) -> np.ndarray:
        """Each stage's weight in the average of the flow, and in that of the transport."""


def adjacent_planes(zeros: Zeros, **counts: int) -> dict[str, np.ndarray]:
    """Allocate named fields side by side, so that ranks can exchange them in one message.

    Parameters
    ----------
    zeros : callable
        Allocates a given number of planes.
    **counts : int
        The number of planes of each field.

    Returns
    -------
    dict
        Each field by its name, and the array that holds them all as `together`.
    """
    together = zeros(sum(counts.values()))
    fields = np.split(together, np.cumsum([*counts.values()])[:-1])
    return dict(zip(counts, fields, strict=True), together=together)


class Givens(NamedTuple):
    """The η and ū from which a sub-cycle starts, and the terms that it holds fixed."""

    eta: np.ndarray
    flow: np.ndarray
    forcing: np.ndarray
    inflow: np.ndarray
    together: np.ndarray


class Averages(NamedTuple):
    """The weighted sums over the substeps of ū, and of the volume flux (H + η) ū."""

    flow: np.ndarray
    transport: np.ndarray
    together: np.ndarray


def new_givens(zeros: Zeros) -> Givens:
    """Allocate a sub-cycle's input."""
    return Givens(**adjacent_planes(zeros, eta=1, flow=2, forcing=2, inflow=1))


def new_averages(zeros: Zeros) -> Averages:
    """Allocate a sub-cycle's output."""
    return Averages(**adjacent_planes(zeros, flow=2, transport=2))


class Cycle(NamedTuple):
    """The grid, the input and the output of a sub-cycle. `flux` is the current substep's.

    `wraps_x` and `wraps_y` are 1 if the halo in that direction repeats the mesh's own cells.
    `rows_south` and `rows_north` are 1 if the row beyond that edge is stepped too, as it is open.
    `slow_forcing` keeps the forcing of the cells on the open `edges`, which `force_edges` replaces.
    """

    nx: int
    ny: int
    stride: int
    wraps_x: int
    wraps_y: int
    columns: tuple[Frozen[Component], ...]
    inverse_area: np.ndarray
    gravity: float
    has_inflow: int
    givens: Givens
    averages: Averages
    flux: np.ndarray
    edges: Frozen[EdgeTable]
    rows_south: int
    rows_north: int
    slow_forcing: np.ndarray


class Substep(NamedTuple):
    """A stage's number, its substep's length Δτ, and its weights in the two averages.

    Number 0 stands for the start of the sub-cycle.
    """

    number: int
    length: float
    flow_weight: float
    transport_weight: float


class Strip(NamedTuple):
    """Whole rows of a plane, from row `south` up to, but not including, row `north`.

    Its `points`, from the `first` on, also cover the row beyond an open edge that it touches.
    """

    south: int
    north: int
    first: int
    points: int


@inlined
def plane(field: np.ndarray, number: int, strip: Strip) -> Row:
    """One of a field's planes, from the strip's first point on."""
    return row_at(field, number, strip.first)


@inlined
def scalar(field: np.ndarray, strip: Strip) -> Row:
    """A field that has only one plane, from the strip's first point on."""
    return row_at(field, 0, strip.first)


@compiled
def set_flux(strip: Strip, cycle: Frozen[Cycle], eta: Row, flow: np.ndarray, weight: float) -> None:
    """Set the volume flux through each face, and add it to the average transport.

    flux = (H + η) ū × the face's width,     transport += weight × flux

    The face on an open edge has the surface of its cell.
    """
    edges = cycle.edges
    for n in range(edges.before_row[strip.south], edges.before_row[strip.north]):
        eta[edges.ghost[n] - strip.first] = eta[edges.cell[n] - strip.first]
    for direction in range(2):
        column, velocity = thaw(cycle.columns[direction]), plane(flow, direction, strip)
        resting_area, width = scalar(column.face_area, strip), scalar(column.width, strip)
        flux = plane(cycle.flux, direction, strip)
        transport = plane(cycle.averages.transport, direction, strip)
        for i in packs(0, strip.points):
            area = column_face_area(resting_area, width, eta, i, column.along)
            flux[i] = through = area * point_to_face(velocity, i, column)
            transport[i] += weight * through
    fill_periodic_halo(strip, cycle, cycle.flux)


class EdgeStep(NamedTuple):
    """How the flow is about to be stepped.

    Its rate holds for a `time` since the sub-cycle's start, when the flow is `flows` + reach × that
    rate. If `sloped` is not zero, `flows` already has the force of the slope across that span, and
    `crossings` are weighted by their volumes. They are the u and v of the Coriolis force.
    """

    time: float
    reach: float
    sloped: float
    eta: Row
    flows: tuple[Row, Row]
    crossings: tuple[Row, Row]


@inlined
def both(field: np.ndarray, first: int, strip: Strip) -> tuple[Row, Row]:
    """The two components of a vector, from a field's plane `first` on."""
    return plane(field, first, strip), plane(field, first + 1, strip)


@outlined
def force_edges(strip: Strip, cycle: Frozen[Cycle], step: EdgeStep) -> None:
    """Set the forcing at the strip's open edges, so that the step meets their conditions."""
    edges = cycle.edges
    for n in range(edges.before_row[strip.south], edges.before_row[strip.north]):
        direction, sign = edges.direction[n], edges.sign[n]
        cell, point = edges.cell[n] - strip.first, edges.point[n] - strip.first
        column, flow = thaw(cycle.columns[direction]), step.flows[direction]
        rotation, crossing = scalar(column.rotation, strip), step.crossings[1 - direction]
        turned = point if edges.on_faces else cell
        if step.sloped:
            coriolis = coriolis_of_flux(rotation, crossing, turned, column)
        else:
            volume = scalar(cycle.columns[1 - direction].volume, strip)
            coriolis = coriolis_at_point(rotation, volume, crossing, turned, column)
        force, slope, inner = 1.0 * coriolis, 0.0, 0.0
        if not edges.on_faces:
            lower, upper = scalar(column.lower, strip), scalar(column.upper, strip)
            slope = -cycle.gravity * gradient_at_point(lower, upper, step.eta, cell, column)
            force, inner = force + cycle.slow_forcing[n], flow[cell] - step.sloped * slope
        eta, outer = step.eta[cell], sign * flow[point]
        added, rate = edge_rates(
            edges, n, step.time, step.reach, eta, sign * inner, outer, sign * force, sign * slope
        )
        forcing = plane(cycle.givens.forcing, direction, strip)
        if edges.on_faces:
            forcing[point] = sign * rate - coriolis
        else:
            forcing[point], forcing[cell] = sign * rate, cycle.slow_forcing[n] + sign * added


@inlined
def surface_tendency(strip: Strip, cycle: Cycle, i: int) -> float:
    """∂η/∂t = inflow − (δx flux + δy flux) / area, at a cell's centre."""
    x_flux, y_flux = plane(cycle.flux, X, strip), plane(cycle.flux, Y, strip)
    outflow = outflow_at_centre(x_flux, y_flux, i, cycle.stride)
    divergence = scalar(cycle.inverse_area, strip)[i] * outflow
    return scalar(cycle.givens.inflow, strip)[i] - divergence if cycle.has_inflow else -divergence


@inlined
def fill_periodic_halo(strip: Strip, cycle: Frozen[Cycle], field: np.ndarray) -> None:
    """Copy the strip's share of a field to the first cell beyond each periodic edge."""
    nx, stride, period = cycle.nx, cycle.stride, cycle.ny * cycle.stride
    for number in range(len(field)):
        values, west = plane(field, number, strip), HALO
        while cycle.wraps_x and west < strip.points:
            values[west - 1], values[west + nx] = values[west + nx - 1], values[west]
            west += stride
        if cycle.wraps_y and strip.south == 0:
            for i in packs(0, stride):
                values[i + period] = values[i]
        if cycle.wraps_y and strip.north == cycle.ny:
            for i in packs(strip.points - stride, strip.points):
                values[i - period] = values[i]
