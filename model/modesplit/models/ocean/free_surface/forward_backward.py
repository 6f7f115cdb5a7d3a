"""Forward-backward substeps, with ū half a substep Δτ away from η. Substep m takes

    η[m] = η[m−1] + Δτ (inflow − ∇·((H + η[m−½]) ū[m−½]))
    ū[m+½] = ū[m−½] + Δτ (−g ∇η† − f k × ū[m] + forcing),     η† = η[m] + β (η[m] − η[m−1])

where η[m−½] is extrapolated. The sub-cycle begins with half a step of ū, which makes it second
order. The ū[m] of the Coriolis force is predicted with the previous substep's force, so that x and
y are treated alike.

The backward weight β damps surface waves. MOM6 (`BEBT` in MOM_barotropic.F90) instead takes the
slope of a predicted η, and then moves η with (1 − β) ū[m−½] + β ū[m+½]. Its predicted η obeys the
same equations as η†, so both forms damp alike, but this one needs only one divergence.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.operators import coriolis_of_flux, gradient_at_point
from modesplit.kernels import Frozen, compiled, freeze, packs, thaw
from modesplit.models.ocean.free_surface.averaging import Weights
from modesplit.models.ocean.free_surface.sub_cycle import (
    PASSES,
    TRANSPORT_WEIGHTS,
    Cycle,
    EdgeStep,
    Strip,
    Substep,
    X,
    Zeros,
    adjacent_planes,
    both,
    fill_periodic_halo,
    force_edges,
    plane,
    scalar,
    set_flux,
    surface_tendency,
)

_FLUX, _CONTINUITY, _PRESSURE_GRADIENT, _CORIOLIS = range(PASSES)


class Levels(NamedTuple):
    """The planes that the substeps work on.

    On land ū is left to drift, since no volume and no face gives it any weight.

    Attributes
    ----------
    eta, midway_eta
        η[m], and its extrapolation to the middle of the next substep.
    flow
        ū[m+½].
    force
        The forcing plus the latest Coriolis force.
    together
        All of the above, which is what one substep passes to the next.
    predicted
        The volume times the predicted ū[m], from which the Coriolis force follows.
    backward_weight, sloping_eta
        β and η†, which shares the plane of η if β is 0.
    """

    eta: np.ndarray
    midway_eta: np.ndarray
    flow: np.ndarray
    force: np.ndarray
    together: np.ndarray
    predicted: np.ndarray
    backward_weight: float
    sloping_eta: np.ndarray


class ForwardBackward:
    """The substepper, which is stable up to ωΔτ = 2 / √(1 + 2β)."""

    def __init__(self, zeros: Zeros, backward_weight: float) -> None:
        planes = adjacent_planes(zeros, eta=1, midway_eta=1, flow=2, force=2)
        sloping_eta = zeros(1) if backward_weight else planes["eta"]
        self.levels = freeze(
            Levels(
                **planes,
                predicted=zeros(2),
                backward_weight=backward_weight,
                sloping_eta=sloping_eta,
            )
        )

    def weigh(self, weights: Weights) -> np.ndarray:
        """The table of weights. ū[m] is the mean of ū[m−½] and ū[m+½], which share its weight.

        Substep 0 has no flux, so its place among the transport's weights holds that of ū[0].
        """
        halves = (np.append(0.0, weights.state[1:]) + np.append(weights.state[1:], 0.0)) / 2
        table = np.array([halves, weights.transport])
        table[TRANSPORT_WEIGHTS, 0] = weights.state[0]
        return table


def take_pass(
    levels: Frozen[Levels], strip: Strip, cycle: Frozen[Cycle], substep: Substep, which: int
) -> None:
    """Take one of a substep's passes. Substep 0 leaves η as it is, and takes ū half a step on."""
    opening = substep.number == 0
    flow = cycle.givens.flow if opening else levels.flow
    span = substep.length / 2 if opening else substep.length
    if which == _FLUX:
        eta = scalar(cycle.givens.eta if opening else levels.midway_eta, strip)
        set_flux(strip, cycle, eta, flow, 0.0 if opening else substep.transport_weight)
    elif which == _CONTINUITY:
        _step_surface(strip, cycle, levels, opening, substep.length)
    elif which == _PRESSURE_GRADIENT:
        _add_pressure_gradient(strip, cycle, levels, flow, opening, span, substep.transport_weight)
    else:
        if cycle.edges.cell.size:
            time, eta = substep.number * substep.length, scalar(levels.sloping_eta, strip)
            flows, crossings = both(levels.flow, X, strip), both(levels.predicted, X, strip)
            reach = 0.0 if opening else span / 2  # The half step takes its rate at the start.
            force_edges(strip, cycle, EdgeStep(time, reach, span, eta, flows, crossings))
        _add_coriolis_and_forcing(strip, cycle, levels, span, substep.flow_weight)


@compiled
def _step_surface(
    strip: Strip, cycle: Frozen[Cycle], levels: Frozen[Levels], opening: bool, span: float
) -> None:
    """η[m] = η[m−1] + Δτ ∂η/∂t,     η[m+½] = η[m] + ½ Δτ ∂η/∂t,     η† = η[m] + β Δτ ∂η/∂t."""
    eta, midway_eta = scalar(levels.eta, strip), scalar(levels.midway_eta, strip)
    start, plain_cycle = scalar(cycle.givens.eta, strip), thaw(cycle)
    for i in packs(0, strip.points):
        change = span * surface_tendency(strip, plain_cycle, i)
        eta[i] = new = start[i] if opening else eta[i] + change
        midway_eta[i] = new + 0.5 * change
    if levels.backward_weight:
        sloping, lead = scalar(levels.sloping_eta, strip), 2 * levels.backward_weight
        for i in packs(0, strip.points):
            sloping[i] = eta[i] + lead * (midway_eta[i] - eta[i])
    fill_periodic_halo(strip, cycle, levels.sloping_eta)
    fill_periodic_halo(strip, cycle, levels.midway_eta)


@compiled
def _add_pressure_gradient(
    strip: Strip,
    cycle: Frozen[Cycle],
    levels: Frozen[Levels],
    flow: np.ndarray,
    opening: bool,
    span: float,
    start_weight: float,
) -> None:
    """Add the force of the surface's slope, and predict ū at the whole substep.

    ū* = ū[m−½] − Δτ g ∇η†,     ū[m] ≈ ū[m−½] + ½ Δτ (−g ∇η† + the previous force)
    """
    eta, factor = scalar(levels.sloping_eta, strip), -span * cycle.gravity
    for direction in range(2):
        column, force = thaw(cycle.columns[direction]), plane(levels.force, direction, strip)
        lower, upper = scalar(column.lower, strip), scalar(column.upper, strip)
        old, new = plane(flow, direction, strip), plane(levels.flow, direction, strip)
        volume, predicted = scalar(column.volume, strip), plane(levels.predicted, direction, strip)
        average = plane(cycle.averages.flow, direction, strip)
        for i in packs(0, strip.points):
            before, change = old[i], factor * gradient_at_point(lower, upper, eta, i, column)
            new[i] = before + change
            if opening:
                predicted[i], average[i] = volume[i] * before, start_weight * before
            else:
                predicted[i] = volume[i] * (before + 0.5 * (change + span * force[i]))
    fill_periodic_halo(strip, cycle, levels.predicted)


@compiled
def _add_coriolis_and_forcing(
    strip: Strip, cycle: Frozen[Cycle], levels: Frozen[Levels], span: float, weight: float
) -> None:
    """ū[m+½] = ū* + Δτ (forcing − f k × ū[m]),     average += weight × ū[m+½]."""
    for direction in range(2):
        column, force = thaw(cycle.columns[direction]), plane(levels.force, direction, strip)
        rotation = scalar(column.rotation, strip)
        crossing = plane(levels.predicted, 1 - direction, strip)
        forcing = plane(cycle.givens.forcing, direction, strip)
        flow = plane(levels.flow, direction, strip)
        average = plane(cycle.averages.flow, direction, strip)
        for i in packs(0, strip.points):
            force[i] = total = forcing[i] + coriolis_of_flux(rotation, crossing, i, column)
            flow[i] = new = flow[i] + span * total
            average[i] += weight * new
    if cycle.columns[X].to_face:  # On the A grid, a face's velocity is the mean of two points.
        fill_periodic_halo(strip, cycle, levels.flow)
