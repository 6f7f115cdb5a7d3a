"""Substeps that keep η and ū at the same times: AB3-AM4 and leapfrog.

Each sub-cycle starts afresh, with second-order forward-backward substeps until it has its history.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from modesplit.grid.operators import coriolis_at_point, gradient_at_point
from modesplit.kernels import Frozen, Row, compiled, freeze, packs
from modesplit.models.ocean.free_surface.averaging import Weights
from modesplit.models.ocean.free_surface.sub_cycle import (
    FORCING,
    MEAN_FLOW,
    START_ETA,
    START_FLOW,
    Cycle,
    Strip,
    plane,
    rise,
    set_flux,
    wrap,
)

_LEVELS = 4


class Rule(NamedTuple):
    """Level m + 1 follows from level m + 1 − `reach`, after `opening` forward-backward substeps.

    The flux and the Coriolis force take levels m, m − 1, … with the weights `flow`, and the slope
    takes η at m + 1, m, … with the weights `slope`.
    """

    flow: tuple[float, float, float, float]
    slope: tuple[float, float, float, float]
    reach: int
    opening: int


# Shchepetkin and McWilliams (2005); stable up to ωΔτ = 1.78.
AB3_AM4 = Rule((1.781105, -1.06221, 0.281105, 0.0), (0.614, 0.285, 0.088, 0.013), 1, 2)
LEAPFROG = Rule((1.0, 0.0, 0.0, 0.0), (0.0, 1.0, 0.0, 0.0), 2, 1)
OPENING = Rule((1.5, -0.5, 0.0, 0.0), (0.5, 0.5, 0.0, 0.0), 1, 0)


class Levels(NamedTuple):
    """Level m is in row m mod 4 of `eta` and of each of `flow`.

    `carrier` is the flow that moves the water and the η that deepens it; `sloping` the η that
    pushes it. On land the flow is left to drift: no volume and no face gives it weight.
    """

    rule: Rule
    eta: np.ndarray
    flow: tuple[np.ndarray, ...]
    carrier: np.ndarray
    sloping: np.ndarray


class Multistep:
    """A sub-cycle by one rule."""

    def __init__(self, zeros: Callable[[int], np.ndarray], rule: Rule) -> None:
        self._rule, self.rows = rule, zeros(3 * _LEVELS)
        eta, *flow = np.split(self.rows, 3)
        self.levels = freeze(Levels(rule, eta, tuple(flow), zeros(3), zeros(1)))

    def weigh(self, weights: Weights) -> np.ndarray:
        """Under leapfrog a flux moves every second level after it, across two substeps; the first
        across one."""
        table = np.array(weights)
        if self._rule.reach == 2:
            for parity in range(2):
                later = np.cumsum(weights.state[parity::2][::-1])[::-1]
                table[1, parity::2] = 2 * weights.transport[0] * later
            table[1, 1] /= 2
        table[1, 0] = 0.0
        return table


def take_pass(
    levels: Levels,
    strip: Strip,
    cycle: Frozen[Cycle],
    count: int,
    number: int,
    weights: tuple[float, float],
    substep: float,
) -> None:
    """Substep 0 fills the levels with the start, and steps η back to level −1."""
    rule = OPENING if count <= levels.rule.opening else levels.rule
    if number == 0:
        _set_carrier(strip, cycle, levels, rule, count, substep)
    elif number == 1:
        set_flux(strip, cycle, plane(levels.carrier, 2, strip), levels.carrier, weights[1])
    elif number == 2:
        _step_surface(strip, cycle, levels, rule, count, substep)
    else:
        _step_flow(strip, cycle, levels, rule, count, substep, weights[0])


@compiled
def _set_carrier(
    strip: Strip, cycle: Frozen[Cycle], levels: Levels, rule: Rule, count: int, substep: float
) -> None:
    old, givens = (count - 1) % _LEVELS, cycle[0].givens
    if count == 0:
        for level in range(_LEVELS):
            for i in packs(0, strip.points):
                plane(levels.eta, level, strip)[i] = plane(givens, START_ETA, strip)[i]
                for direction in range(2):
                    start = plane(givens, START_FLOW + direction, strip)
                    plane(levels.flow[direction], level, strip)[i] = start[i]
        wrap(strip, cycle, levels.eta[:1])
    for direction in range(2):
        flow, carrier = levels.flow[direction], plane(levels.carrier, direction, strip)
        if 0 < count <= levels.rule.opening:
            eta, turned = (
                plane(levels.eta, old, strip),
                plane(levels.flow[1 - direction], old, strip),
            )
            _accelerate(
                strip, cycle, direction, eta, turned, substep / 2, plane(flow, old, strip), carrier
            )
        else:
            _blend(strip, flow, old, rule.flow, carrier)
    _blend(strip, levels.eta, old, rule.flow, plane(levels.carrier, 2, strip))
    wrap(strip, cycle, levels.carrier)


@compiled
def _step_surface(
    strip: Strip, frozen: Frozen[Cycle], levels: Levels, rule: Rule, count: int, substep: float
) -> None:
    newest, span = (count % _LEVELS, rule.reach * substep) if count else (_LEVELS - 1, -substep)
    old, new = (
        plane(levels.eta, (count - rule.reach) % _LEVELS, strip),
        plane(levels.eta, newest, strip),
    )
    cycle = frozen[0]
    for i in packs(0, strip.points):
        new[i] = old[i] + span * rise(strip, cycle, i)
    _blend(strip, levels.eta, newest, rule.slope, plane(levels.sloping, 0, strip))
    wrap(strip, frozen, levels.sloping)
    if count < levels.rule.opening:  # Only an opening substep reads its neighbours' levels.
        wrap(strip, frozen, levels.eta[newest : newest + 1])


@compiled
def _step_flow(
    strip: Strip,
    cycle: Frozen[Cycle],
    levels: Levels,
    rule: Rule,
    count: int,
    substep: float,
    weight: float,
) -> None:
    newest, eta = count % _LEVELS, plane(levels.sloping, 0, strip)
    for direction in range(2):
        flow, turned = levels.flow[direction], plane(levels.carrier, 1 - direction, strip)
        old, new = plane(flow, (count - rule.reach) % _LEVELS, strip), plane(flow, newest, strip)
        if count:
            _accelerate(strip, cycle, direction, eta, turned, rule.reach * substep, old, new)
        mean = plane(cycle[0].sums, MEAN_FLOW + direction, strip)
        for i in packs(0, strip.points):
            mean[i] += weight * new[i]
        if count < levels.rule.opening:
            wrap(strip, cycle, flow[newest : newest + 1])


@compiled
def _blend(
    strip: Strip, levels: np.ndarray, newest: int, weights: tuple[float, ...], result: Row
) -> None:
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
    turned: Row,
    span: float,
    old: Row,
    new: Row,
) -> None:
    column, forcing = (
        cycle[0].columns[direction][0],
        plane(cycle[0].givens, FORCING + direction, strip),
    )
    lower, upper = plane(column.lower, 0, strip), plane(column.upper, 0, strip)
    rotation, gravity = plane(column.rotation, 0, strip), cycle[0].gravity
    volume = plane(cycle[0].columns[1 - direction][0].volume, 0, strip)
    for i in packs(0, strip.points):
        force = forcing[i] + coriolis_at_point(rotation, volume, turned, i, column)
        new[i] = old[i] + span * (force - gravity * gradient_at_point(lower, upper, eta, i, column))
