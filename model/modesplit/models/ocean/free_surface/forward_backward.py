"""Forward-backward substeps.

ū lives half a substep from η, and a half step begins and ends each substep, for second order. The
Coriolis force is predicted and then corrected, which treats x and y alike.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from modesplit.grid.operators import coriolis_of_flux, gradient_at_point
from modesplit.kernels import Frozen, compiled, freeze, packs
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


class Levels(NamedTuple):
    """`surface` is η, and η extrapolated to the middle of the next substep. `force` is the forcing
    plus the last Coriolis force, and `turned` the volume × ū from which the next one follows.

    On land ū is left to drift: no volume and no face gives it weight.
    """

    surface: np.ndarray
    half: np.ndarray
    force: np.ndarray
    turned: np.ndarray


class ForwardBackward:
    """Stable up to ωΔτ = 2."""

    def __init__(self, zeros: Callable[[int], np.ndarray]) -> None:
        self.rows = zeros(6)
        surface, half, force = np.split(self.rows, 3)
        self.levels = freeze(Levels(surface, half, force, zeros(2)))

    def weigh(self, weights: Weights) -> np.ndarray:
        """ū at a whole substep is the mean of the two half steps around it."""
        halves = (np.append(0.0, weights.state[1:]) + np.append(weights.state[1:], 0.0)) / 2
        table = np.array([halves, weights.transport])
        table[1, 0] = weights.state[0]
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
    """Substep 0 leaves η as it is, and takes ū half a step on. It has no flux to weigh, so its
    second weight is that of the start's flow."""
    opening, givens = count == 0, cycle[0].givens
    flow = givens[START_FLOW:FORCING] if opening else levels.half
    span = substep / 2 if opening else substep
    if number == 0:
        middle = plane(givens, START_ETA, strip) if opening else plane(levels.surface, 1, strip)
        set_flux(strip, cycle, middle, flow, 0.0 if opening else weights[1])
    elif number == 1:
        _step_surface(strip, cycle, levels.surface, opening, substep)
    elif number == 2:
        _push(strip, cycle, levels, flow, opening, span, weights[1])
    else:
        _turn(strip, cycle, levels, span, weights[0])


@compiled
def _step_surface(
    strip: Strip, frozen: Frozen[Cycle], surface: np.ndarray, opening: bool, substep: float
) -> None:
    cycle, eta, middle = frozen[0], plane(surface, 0, strip), plane(surface, 1, strip)
    for i in packs(0, strip.points):
        change = substep * rise(strip, cycle, i)
        eta[i] = new = plane(cycle.givens, START_ETA, strip)[i] if opening else eta[i] + change
        middle[i] = new + 0.5 * change
    wrap(strip, frozen, surface)


@compiled
def _push(
    strip: Strip,
    cycle: Frozen[Cycle],
    levels: Levels,
    flow: np.ndarray,
    opening: bool,
    span: float,
    weight: float,
) -> None:
    """Add the slope's force, and predict ū at the whole substep with the last Coriolis force."""
    eta, push = plane(levels.surface, 0, strip), -span * cycle[0].gravity
    for direction in range(2):
        column, force = cycle[0].columns[direction][0], plane(levels.force, direction, strip)
        lower, upper = plane(column.lower, 0, strip), plane(column.upper, 0, strip)
        old, half = plane(flow, direction, strip), plane(levels.half, direction, strip)
        volume, turned = plane(column.volume, 0, strip), plane(levels.turned, direction, strip)
        mean = plane(cycle[0].sums, MEAN_FLOW + direction, strip)
        for i in packs(0, strip.points):
            before, change = old[i], push * gradient_at_point(lower, upper, eta, i, column)
            half[i] = before + change
            if opening:
                turned[i], mean[i] = volume[i] * before, weight * before
            else:
                turned[i] = volume[i] * (before + 0.5 * (change + span * force[i]))
    wrap(strip, cycle, levels.turned)


@compiled
def _turn(strip: Strip, cycle: Frozen[Cycle], levels: Levels, span: float, weight: float) -> None:
    """Add the forcing and the corrected Coriolis force."""
    for direction in range(2):
        column, force = cycle[0].columns[direction][0], plane(levels.force, direction, strip)
        rotation, turned = (
            plane(column.rotation, 0, strip),
            plane(levels.turned, 1 - direction, strip),
        )
        forcing, half = (
            plane(cycle[0].givens, FORCING + direction, strip),
            plane(levels.half, direction, strip),
        )
        mean = plane(cycle[0].sums, MEAN_FLOW + direction, strip)
        for i in packs(0, strip.points):
            force[i] = total = forcing[i] + coriolis_of_flux(rotation, turned, i, column)
            half[i] = new = half[i] + span * total
            mean[i] += weight * new
    if cycle[0].columns[0][0].to_face:
        wrap(strip, cycle, levels.half)
