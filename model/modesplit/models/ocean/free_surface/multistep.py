"""Substeps that keep η and ū at the same times: AB3-AM4 and leapfrog. Substep m takes

    η[m] = η[m−r] + r Δτ (inflow − ∇·((H + η*) ū*))
    ū[m] = ū[m−r] + r Δτ (−g ∇η† − f k × ū* + forcing)

η* and ū* are extrapolated from levels m − 1, m − 2, …, and η† is interpolated from levels m,
m − 1, …. A `Rule` holds the weights and r. Each sub-cycle starts afresh, and takes second-order
forward-backward substeps until it has enough past levels.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.operators import coriolis_at_point, gradient_at_point
from modesplit.kernels import Frozen, Row, compiled, freeze, inlined, packs, thaw
from modesplit.models.ocean.free_surface.averaging import Weights
from modesplit.models.ocean.free_surface.multistep_rules import OPENING, Rule
from modesplit.models.ocean.free_surface.sub_cycle import (
    PASSES,
    TRANSPORT_WEIGHTS,
    Cycle,
    EdgeStep,
    Strip,
    Substep,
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

_LEVELS = 4
_EXTRAPOLATION, _FLUX, _CONTINUITY, _MOMENTUM = range(PASSES)


class Levels(NamedTuple):
    """The planes that the substeps work on.

    On land ū is left to drift, since no volume and no face gives it any weight.

    Attributes
    ----------
    eta, flow
        η, and each component of ū. Level m is in plane m mod 4.
    together
        Both of the above, which is what one substep passes to the next.
    extrapolated_flow, extrapolated_eta, interpolated_eta
        ū*, η* and η†.
    """

    rule: Rule
    eta: np.ndarray
    flow: tuple[np.ndarray, ...]
    together: np.ndarray
    extrapolated_flow: np.ndarray
    extrapolated_eta: np.ndarray
    interpolated_eta: np.ndarray


class Multistep:
    """The substepper that follows a rule."""

    def __init__(self, zeros: Zeros, rule: Rule) -> None:
        self._rule = rule
        history = adjacent_planes(zeros, eta=_LEVELS, u=_LEVELS, v=_LEVELS)
        self.levels = freeze(
            Levels(
                rule,
                eta=history["eta"],
                flow=(history["u"], history["v"]),
                together=history["together"],
                extrapolated_flow=zeros(2),
                extrapolated_eta=zeros(1),
                interpolated_eta=zeros(1),
            )
        )

    def weigh(self, weights: Weights) -> np.ndarray:
        """The table of weights.

        Under leapfrog, a flux changes only every second level that follows it, and it acts for two
        substeps. The first flux acts for one.
        """
        table = np.array(weights)
        of_flux = table[TRANSPORT_WEIGHTS]
        if self._rule.reach == 2:
            for parity in range(2):
                later = np.cumsum(weights.state[parity::2][::-1])[::-1]
                of_flux[parity::2] = 2 * weights.transport[0] * later
            of_flux[1] /= 2
        of_flux[0] = 0.0
        return table


def take_pass(
    levels: Frozen[Levels], strip: Strip, cycle: Frozen[Cycle], substep: Substep, which: int
) -> None:
    """Take one of a substep's passes.

    Substep 0 fills all levels with the start, and then steps η backwards to level −1.
    """
    rule = OPENING if substep.number <= levels.rule.opening else levels.rule
    if which == _EXTRAPOLATION:
        _extrapolate(strip, cycle, levels, rule, substep)
    elif which == _FLUX:
        eta = scalar(levels.extrapolated_eta, strip)
        set_flux(strip, cycle, eta, levels.extrapolated_flow, substep.transport_weight)
    elif which == _CONTINUITY:
        _step_surface(strip, cycle, levels, rule, substep)
    else:
        _step_flow(strip, cycle, levels, rule, substep)


@compiled
def _fill_with_start(strip: Strip, cycle: Frozen[Cycle], levels: Frozen[Levels]) -> None:
    givens, eta, flow = cycle.givens, levels.eta, levels.flow
    for level in range(_LEVELS):
        for i in packs(0, strip.points):
            plane(eta, level, strip)[i] = scalar(givens.eta, strip)[i]
            for direction in range(2):
                plane(flow[direction], level, strip)[i] = plane(givens.flow, direction, strip)[i]
    fill_periodic_halo(strip, cycle, eta[:1])


@compiled
def _extrapolate(
    strip: Strip, cycle: Frozen[Cycle], levels: Frozen[Levels], rule: Rule, substep: Substep
) -> None:
    """Set ū* and η*. In an opening substep, ū* = ū[m−1] + ½ Δτ ∂ū/∂t."""
    old = (substep.number - 1) % _LEVELS
    if substep.number == 0:
        _fill_with_start(strip, cycle, levels)
    elif substep.number <= levels.rule.opening and cycle.edges.cell.size:
        time, flows = (substep.number - 1) * substep.length, _flows(levels, old, strip)
        eta = plane(levels.eta, old, strip)
        force_edges(strip, cycle, EdgeStep(time, 0.0, 0.0, eta, flows, flows))
    for direction in range(2):
        flow, result = levels.flow[direction], plane(levels.extrapolated_flow, direction, strip)
        if 0 < substep.number <= levels.rule.opening:
            eta, own = plane(levels.eta, old, strip), plane(flow, old, strip)
            crossing = plane(levels.flow[1 - direction], old, strip)
            _accelerate(strip, cycle, direction, eta, crossing, substep.length / 2, own, result)
        else:
            _blend(strip, flow, old, rule.flow, result)
    _blend(strip, levels.eta, old, rule.flow, scalar(levels.extrapolated_eta, strip))
    fill_periodic_halo(strip, cycle, levels.extrapolated_flow)
    fill_periodic_halo(strip, cycle, levels.extrapolated_eta)


@compiled
def _step_surface(
    strip: Strip, cycle: Frozen[Cycle], levels: Frozen[Levels], rule: Rule, substep: Substep
) -> None:
    """η[m] = η[m−r] + r Δτ ∂η/∂t. Then set η†."""
    newest, span = substep.number % _LEVELS, rule.reach * substep.length
    if substep.number == 0:
        newest, span = _LEVELS - 1, -substep.length
    old = plane(levels.eta, (substep.number - rule.reach) % _LEVELS, strip)
    new, plain_cycle = plane(levels.eta, newest, strip), thaw(cycle)
    for i in packs(0, strip.points):
        new[i] = old[i] + span * surface_tendency(strip, plain_cycle, i)
    _blend(strip, levels.eta, newest, rule.slope, scalar(levels.interpolated_eta, strip))
    fill_periodic_halo(strip, cycle, levels.interpolated_eta)
    if substep.number < levels.rule.opening:  # Only an opening substep reads the levels' halo.
        fill_periodic_halo(strip, cycle, levels.eta[newest : newest + 1])


@compiled
def _step_flow(
    strip: Strip, cycle: Frozen[Cycle], levels: Frozen[Levels], rule: Rule, substep: Substep
) -> None:
    """ū[m] = ū[m−r] + r Δτ ∂ū/∂t,     average += weight × ū[m]."""
    newest, oldest = substep.number % _LEVELS, (substep.number - rule.reach) % _LEVELS
    eta, span = scalar(levels.interpolated_eta, strip), rule.reach * substep.length
    if substep.number > 0 and cycle.edges.cell.size:
        time, flows = substep.number * substep.length - span / 2, _flows(levels, oldest, strip)
        crossings = both(levels.extrapolated_flow, 0, strip)
        force_edges(strip, cycle, EdgeStep(time, span / 2, 0.0, eta, flows, crossings))
    for direction in range(2):
        flow = levels.flow[direction]
        crossing = plane(levels.extrapolated_flow, 1 - direction, strip)
        old, new = plane(flow, oldest, strip), plane(flow, newest, strip)
        if substep.number > 0:
            _accelerate(strip, cycle, direction, eta, crossing, span, old, new)
        average = plane(cycle.averages.flow, direction, strip)
        for i in packs(0, strip.points):
            average[i] += substep.flow_weight * new[i]
        if substep.number < levels.rule.opening:
            fill_periodic_halo(strip, cycle, flow[newest : newest + 1])


@inlined
def _flows(levels: Frozen[Levels], place: int, strip: Strip) -> tuple[Row, Row]:
    return plane(levels.flow[0], place, strip), plane(levels.flow[1], place, strip)


@compiled
def _blend(
    strip: Strip, levels: np.ndarray, newest: int, weights: tuple[float, ...], result: Row
) -> None:
    """result = Σ weights[age] × level[newest − age]."""
    for i in packs(0, strip.points):
        total = 0.0
        for age in range(_LEVELS):
            total += weights[age] * plane(levels, (newest - age) % _LEVELS, strip)[i]
        result[i] = total


@compiled
def _accelerate(
    strip: Strip,
    cycle: Frozen[Cycle],
    direction: int,
    eta: Row,
    crossing: Row,
    span: float,
    old: Row,
    new: Row,
) -> None:
    """new = old + span (forcing − f k × ū − g ∇η). `crossing` is the other component of ū."""
    column, forcing = thaw(cycle.columns[direction]), plane(cycle.givens.forcing, direction, strip)
    lower, upper = scalar(column.lower, strip), scalar(column.upper, strip)
    rotation, gravity = scalar(column.rotation, strip), cycle.gravity
    volume = scalar(cycle.columns[1 - direction].volume, strip)
    for i in packs(0, strip.points):
        force = forcing[i] + coriolis_at_point(rotation, volume, crossing, i, column)
        new[i] = old[i] + span * (force - gravity * gradient_at_point(lower, upper, eta, i, column))
