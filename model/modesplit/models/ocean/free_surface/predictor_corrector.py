"""Substeps with a leapfrog predictor and an Adams-Moulton corrector, as in ROMS's step2d_LF_AM3.h.

With R = inflow − ∇·((H + η) ū) and G = −g ∇η† − f k × ū + forcing, a substep has two stages:

    η* = η[m−1] + 2 Δτ R[m]
    ū* = ū[m−1] + 2 Δτ G[m],                          η† = 0.68 η[m] + 0.16 (η[m−1] + η*)

    η[m+1] = η[m] + Δτ (5 R* + 8 R[m] − R[m−1]) / 12
    ū[m+1] = ū[m] + Δτ (5 G* + 8 G[m] − G[m−1]) / 12,  η† = 0.6 η[m+1] + 0.4 η*

Each sub-cycle starts afresh. Its first substep predicts by a forward step and corrects with R* and
G* alone, and in both stages η† is the mean of η[0] and the newest η.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.operators import coriolis_at_point, gradient_at_point
from modesplit.kernels import Frozen, Row, compiled, freeze, inlined, packs, thaw
from modesplit.models.ocean.free_surface.averaging import Weights
from modesplit.models.ocean.free_surface.sub_cycle import (
    FLOW_WEIGHTS,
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

_START, _FLUX, _CONTINUITY, _MOMENTUM = range(PASSES)
# Level m is kept in place m mod 2. These places follow.
_PREDICTION, _RATE, _PLACES = 2, 3, 4


class _Rule(NamedTuple):
    """The coefficients of a substep.

    Attributes
    ----------
    reach
        The number of substeps that the predictor steps across.
    rates
        The corrector's weights of the rates at the prediction, at level m and at level m − 1.
    predictor_slope, corrector_slope
        The weights in η† of level m, of η*, and of the other level: m − 1, and then m + 1.
    """

    reach: float
    rates: tuple[float, float, float]
    predictor_slope: tuple[float, float, float]
    corrector_slope: tuple[float, float, float]


_FIRST = _Rule(1.0, (1.0, 0.0, 0.0), (0.5, 0.5, 0.0), (0.5, 0.0, 0.5))
_LATER = _Rule(2.0, (5 / 12, 8 / 12, -1 / 12), (0.68, 0.16, 0.16), (0.0, 0.4, 0.6))


class Levels(NamedTuple):
    """The planes that the substeps work on.

    On land ū is left to drift, since no volume and no face gives it any weight.

    Attributes
    ----------
    eta, flow
        Four places each: two levels, the prediction, and the rate that the last predictor found.
        The predictor replaces level m − 1 by all of level m + 1 that it already knows.
    together
        Both of the above, which is what one stage passes to the next.
    sloping_eta
        η†.
    """

    eta: np.ndarray
    flow: np.ndarray
    together: np.ndarray
    sloping_eta: np.ndarray


class PredictorCorrector:
    """The substepper, whose stage 2m + 1 predicts level m + 1 and whose next stage corrects it."""

    def __init__(self, zeros: Zeros) -> None:
        planes = adjacent_planes(zeros, eta=_PLACES, flow=2 * _PLACES)
        self.levels = freeze(Levels(**planes, sloping_eta=zeros(1)))

    def weigh(self, weights: Weights) -> np.ndarray:
        """The table of weights. A predictor's flux acts in its own substep and in the next."""
        substeps = len(weights.state) - 1
        rates = np.array([_FIRST.rates, *[_LATER.rates] * (substeps - 1)])
        of_prediction, of_level, of_level_before = rates.T * weights.transport[1:]
        table = np.zeros((2, 2 * substeps + 1))
        table[FLOW_WEIGHTS, ::2] = weights.state
        table[TRANSPORT_WEIGHTS, 1::2] = of_level + np.append(of_level_before[1:], 0.0)
        table[TRANSPORT_WEIGHTS, 2::2] = of_prediction
        return table


def take_pass(
    levels: Frozen[Levels], strip: Strip, cycle: Frozen[Cycle], stage: Substep, which: int
) -> None:
    """Take one of a stage's passes. Stage 0 only copies the start."""
    if stage.number == 0:
        if which == _START:
            _start(strip, cycle, levels, stage.flow_weight)
        return
    rule, now = _FIRST if stage.number <= 2 else _LATER, (stage.number - 1) // 2 % 2
    predicts = stage.number % 2 == 1
    if which == _FLUX:
        source = now if predicts else _PREDICTION
        eta, flow = plane(levels.eta, source, strip), levels.flow[2 * source : 2 * source + 2]
        set_flux(strip, cycle, eta, flow, stage.transport_weight)
    elif which == _CONTINUITY:
        _step_surface(strip, cycle, levels, rule, stage.length, now, predicts)
    elif which == _MOMENTUM:
        _step_flow(strip, cycle, levels, rule, stage, now, predicts)


_Places = tuple[Row, Row, Row, Row]


@inlined
def _places(field: np.ndarray, components: int, which: int, now: int, strip: Strip) -> _Places:
    """Level m, the other level, the prediction and the last rate of one component of a field."""
    return (
        plane(field, components * now + which, strip),
        plane(field, components * (1 - now) + which, strip),
        plane(field, components * _PREDICTION + which, strip),
        plane(field, components * _RATE + which, strip),
    )


@inlined
def _predict(places: _Places, i: int, rule: _Rule, length: float, rate: float) -> None:
    level, other, prediction, last_rate = places
    prediction[i] = other[i] + rule.reach * length * rate
    other[i] = level[i] + length * (rule.rates[1] * rate + rule.rates[2] * last_rate[i])
    last_rate[i] = rate


@compiled
def _start(strip: Strip, cycle: Frozen[Cycle], levels: Frozen[Levels], weight: float) -> None:
    """Set both levels to the start, which also begins the average."""
    _fill(strip, _places(levels.eta, 1, 0, 0, strip), scalar(cycle.givens.eta, strip))
    for direction in range(2):
        start = plane(cycle.givens.flow, direction, strip)
        _fill(strip, _places(levels.flow, 2, direction, 0, strip), start)
        average = plane(cycle.averages.flow, direction, strip)
        for i in packs(0, strip.points):
            average[i] = weight * start[i]
    fill_periodic_halo(strip, cycle, levels.eta[:1])
    fill_periodic_halo(strip, cycle, levels.flow[:2])


@inlined
def _fill(strip: Strip, places: _Places, start: Row) -> None:
    level, other, _, last_rate = places
    for i in packs(0, strip.points):
        level[i], other[i], last_rate[i] = start[i], start[i], 0.0


@compiled
def _step_surface(
    strip: Strip,
    cycle: Frozen[Cycle],
    levels: Frozen[Levels],
    rule: _Rule,
    length: float,
    now: int,
    predicts: bool,
) -> None:
    """Predict or correct η, and set η†."""
    places, plain_cycle = _places(levels.eta, 1, 0, now, strip), thaw(cycle)
    level, other, prediction, _ = places
    sloping = scalar(levels.sloping_eta, strip)
    of_level, of_prediction, of_other = rule.predictor_slope if predicts else rule.corrector_slope
    if predicts:
        for i in packs(0, strip.points):
            known = of_level * level[i] + of_other * other[i]
            _predict(places, i, rule, length, surface_tendency(strip, plain_cycle, i))
            sloping[i] = known + of_prediction * prediction[i]
    else:
        for i in packs(0, strip.points):
            other[i] += rule.rates[0] * length * surface_tendency(strip, plain_cycle, i)
            sloping[i] = of_level * level[i] + of_other * other[i] + of_prediction * prediction[i]
    newest = _PREDICTION if predicts else 1 - now
    fill_periodic_halo(strip, cycle, levels.eta[newest : newest + 1])
    fill_periodic_halo(strip, cycle, levels.sloping_eta)


@compiled
def _step_flow(
    strip: Strip,
    cycle: Frozen[Cycle],
    levels: Frozen[Levels],
    rule: _Rule,
    stage: Substep,
    now: int,
    predicts: bool,
) -> None:
    """Predict or correct ū. The corrector adds the new level to the average."""
    source, newest = (now, _PREDICTION) if predicts else (_PREDICTION, 1 - now)
    eta, gravity = scalar(levels.sloping_eta, strip), cycle.gravity
    if cycle.edges.cell.size:
        if stage.number <= 2:  # Both stages of the first substep stand in its middle.
            time = reach = stage.length / 2
        else:
            time = stage.number // 2 * stage.length
            reach = stage.length * (1.0 if predicts else rule.rates[0])
        flows, crossings = (
            both(levels.flow, 2 - 2 * now, strip),
            both(levels.flow, 2 * source, strip),
        )
        force_edges(strip, cycle, EdgeStep(time, reach, 0.0, eta, flows, crossings))
    for direction in range(2):
        column, places = (
            thaw(cycle.columns[direction]),
            _places(levels.flow, 2, direction, now, strip),
        )
        lower, upper = scalar(column.lower, strip), scalar(column.upper, strip)
        rotation, new = scalar(column.rotation, strip), places[1]
        volume = scalar(cycle.columns[1 - direction].volume, strip)
        crossing = plane(levels.flow, 2 * source + 1 - direction, strip)
        forcing = plane(cycle.givens.forcing, direction, strip)
        average = plane(cycle.averages.flow, direction, strip)
        for i in packs(0, strip.points):
            rate = forcing[i] + coriolis_at_point(rotation, volume, crossing, i, column)
            rate -= gravity * gradient_at_point(lower, upper, eta, i, column)
            if predicts:
                _predict(places, i, rule, stage.length, rate)
            else:
                new[i] += rule.rates[0] * stage.length * rate
                average[i] += stage.flow_weight * new[i]
    fill_periodic_halo(strip, cycle, levels.flow[2 * newest : 2 * newest + 2])
