"""The substeps of `ocean.free_surface` and their average, written out one by one."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from modesplit.adjoint.calculus.derivatives import Calculation
from modesplit.adjoint.calculus.expressions import ZERO, Expression, total
from modesplit.adjoint.ocean.operators import Basin, Pair
from modesplit.models.ocean.free_surface.averaging import Weights
from modesplit.models.ocean.free_surface.forward_backward import ForwardBackward
from modesplit.models.ocean.free_surface.multistep import Multistep
from modesplit.models.ocean.free_surface.multistep_rules import LEAPFROG, OPENING, Rule, ab3_am4
from modesplit.settings import FreeSurface

_BOTH = range(2)


class Cycle(NamedTuple):
    """What a sub-cycle is given."""

    basin: Basin
    calculation: Calculation
    eta: Expression
    flow: Pair
    forcing: Pair
    inflow: Expression
    weights: Weights
    substep: float
    settings: FreeSurface


def _no_points(rows: int) -> np.ndarray:
    return np.zeros((rows, 0))


def _forward_backward(cycle: Cycle) -> tuple[Pair, Pair]:
    basin, store, substep = cycle.basin, cycle.calculation.store, cycle.substep
    backward = cycle.settings.backward_weight
    table = ForwardBackward(_no_points, backward).weigh(cycle.weights).T.tolist()
    eta, middle, half = cycle.eta, cycle.eta, cycle.flow
    mean = [table[0][1] * each for each in half]
    transport: Pair = [ZERO, ZERO]
    force: Pair = []
    for count, (of_flow, of_flux) in enumerate(table):
        flux = basin.flux(middle, half)
        sums = [transport[d] + of_flux * flux[d] for d in _BOTH] if count else transport
        stored = store(*flux, *sums)
        change, transport = substep * basin.rise(stored[:2], cycle.inflow), stored[2:]
        eta = eta + change if count else eta
        eta, middle = store(eta, eta + 0.5 * change)
        sloping = eta + 2 * backward * (middle - eta) if backward else eta
        span = substep if count else substep / 2
        push = [span * basin.slope_force(d, sloping) for d in _BOTH]
        whole = [half[d] + 0.5 * (push[d] + span * force[d]) for d in _BOTH] if count else half
        stored = store(*whole, *(half[d] + push[d] for d in _BOTH))
        force = [cycle.forcing[d] + basin.turning(d, stored[:2]) for d in _BOTH]
        half = [stored[2 + d] + span * force[d] for d in _BOTH]
        stored = store(*force, *half, *(mean[d] + of_flow * half[d] for d in _BOTH))
        force, half, mean = stored[:2], stored[2:4], stored[4:]
    return mean, transport


def _multistep(own_rule: Rule, cycle: Cycle) -> tuple[Pair, Pair]:
    """The lists of levels start with the newest."""
    basin, store, substep = cycle.basin, cycle.calculation.store, cycle.substep

    def acceleration(direction: int, eta: Expression, flow: Pair) -> Expression:
        turning = basin.turning(direction, flow)
        return cycle.forcing[direction] + turning + basin.slope_force(direction, eta)

    def blend(weights: tuple[float, ...], levels: list[Expression]) -> Expression:
        return total(weight * level for weight, level in zip(weights, levels, strict=False))

    opening, *table = Multistep(_no_points, own_rule).weigh(cycle.weights).T.tolist()
    flux = store(*basin.flux(cycle.eta, cycle.flow))
    (before,) = store(cycle.eta - substep * basin.rise(flux, cycle.inflow))
    etas, flows = [cycle.eta, before, cycle.eta, cycle.eta], [[each] * 4 for each in cycle.flow]
    mean, transport = [opening[0] * each for each in cycle.flow], [ZERO, ZERO]
    for count, (of_flow, of_flux) in enumerate(table, start=1):
        rule, now = OPENING if count <= own_rule.opening else own_rule, [own[0] for own in flows]
        if rule is OPENING:
            carrier = [now[d] + substep / 2 * acceleration(d, etas[0], now) for d in _BOTH]
        else:
            carrier = [blend(rule.flow, levels) for levels in flows]
        *carrier, middle = store(*carrier, blend(rule.flow, etas))
        fluxes = basin.flux(middle, carrier)
        stored = store(*fluxes, *(transport[d] + of_flux * fluxes[d] for d in _BOTH))
        transport, span, origin = stored[2:], rule.reach * substep, rule.reach - 1
        eta = etas[origin] + span * basin.rise(stored[:2], cycle.inflow)
        eta, sloping = store(eta, blend(rule.slope, [eta, *etas]))
        new = [flows[d][origin] + span * acceleration(d, sloping, carrier) for d in _BOTH]
        stored = store(*new, *(mean[d] + of_flow * new[d] for d in _BOTH))
        etas, flows = [eta, *etas[:3]], [[stored[d], *flows[d][:3]] for d in _BOTH]
        mean = stored[2:]
    return mean, transport


# Each gives the averaged flow, and the mean volume flux across the span.
SUBSTEPPERS: dict[str, Callable[[Cycle], tuple[Pair, Pair]]] = {
    "forward_backward": _forward_backward,
    "ab3_am4": lambda cycle: _multistep(ab3_am4(cycle.settings.diffusion_alpha), cycle),
    "leapfrog": partial(_multistep, LEAPFROG),
}
