"""The shear at the open edges, which is each layer's flow less the depth mean.

It radiates at the speed c of the first internal mode, and is nudged to the outside's shear, weakly
where water or a wave leaves and strongly elsewhere (Marchesiello, McWilliams and Shchepetkin 2001):

    ∂s/∂t + (c + u) ∂s/∂n = (outside − s) / τ

n and u point outward. For the A grid's flow through the edge, c multiplies the whole divergence of
the shear. That ties it to the pressure, so the edge can only take energy away. On the C grid that
term makes a rotating sea unstable, and `edge_rotation.py` has what the edge needs there instead.

c comes from the stratification, and not from the ratio of two differences as in Orlanski's
condition, so the rule is the same whatever the span of a move. A move takes s only from its own
start and result, which keeps leapfrog's two sets of levels apart.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from modesplit.grid.operators import point_to_face
from modesplit.kernels import Frozen, Tile, compiled, row_at, tiled
from modesplit.models.ocean.boundaries.edge_rotation import EdgeRotation, needs_edge_rotation
from modesplit.models.ocean.boundaries.edge_waves import set_leaving_shares, set_wave_speeds
from modesplit.models.ocean.boundaries.outside import Outside
from modesplit.models.ocean.boundaries.rim import ONCE, Rim, rim_of, shear_at
from modesplit.models.ocean.layout import FIRST_TRACER, Basin, Level, Stage
from modesplit.models.ocean.state import STIRRING, OceanMove, OceanState
from modesplit.models.ocean.workspace import Workspace


class _Rule(NamedTuple):
    """Whether the shear is the outside's, and otherwise the rates at which it is nudged."""

    clamped: int
    inflow_rate: float
    outflow_rate: float


class EdgeShear:
    """Sets the layers' flow through the edges and along them, in the first ring of ghosts."""

    def __init__(self, work: Workspace, outside: Outside, background: list[np.ndarray]) -> None:
        self._work, self._outside, self._background = work, outside, background
        self._rim, boundaries = rim_of(work.geometry), work.settings.boundaries
        block = work.geometry.mesh.block
        rates = 1 / boundaries.inflow_time, 1 / boundaries.outflow_time
        self._rule = _Rule(int(boundaries.method != "radiation"), *rates)
        self._waves = np.zeros((2, len(self._rim.cells)))  # Their speeds and leaving shares.
        # The point inside the edge's own may then belong to another rank.
        self._is_narrow = any(np.diff(cuts).min() < 2 < len(cuts) for cuts in block.cuts)
        self._rotation = EdgeRotation(work, self._rim) if needs_edge_rotation(work) else None

    def advance(self, move: OceanMove, stage: Frozen[Stage]) -> None:
        """The result must have its flow in the interior, and its depth mean at the edges."""
        work, rim, rule = self._work, self._rim, self._rule
        if self._is_narrow:
            work.fill_halo(move.result.values)
        active, (speeds, shares) = work.active(move.centre.tracers), self._waves
        stratified = work.active(self._background) if work.linear else active
        set_wave_speeds(ONCE, work.basin, work.water, stratified, rim.cells, speeds)
        outside = self._outside.layers(move.result.time if rule.clamped else move.centre.time)
        outside, supplying = np.ascontiguousarray(outside), move.tendency.supplying
        if not rule.clamped:
            inner, outer = (move.centre.frozen, active), work.active(list(outside[FIRST_TRACER:]))
            set_leaving_shares(
                ONCE, work.basin, work.water, *inner, outer, outside, rim, speeds, shares
            )
        _set_flow(ONCE, work.basin, stage, rim, rule, self._waves, outside, supplying)
        if self._rotation:
            self._rotation.correct(move, stage)

    @contextmanager
    def keeping_flow(self, state: OceanState) -> Iterator[None]:
        """Protect the flow at the edges while sources are added to whole planes."""
        kept = []
        for edge in self._work.geometry.open_edges:
            normal, along = state.velocity[edge.direction], state.velocity[1 - edge.direction]
            for velocity, points in ((normal, edge.normal_points[0]), (along, edge.ghosts[0])):
                kept.append((velocity, points, velocity[:, points]))
        yield
        for velocity, points, values in kept:
            velocity[:, points] = values


@tiled
def _set_flow(
    _tile: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    rim: Rim,
    rule: _Rule,
    waves: np.ndarray,
    outside: np.ndarray,
    supplying: np.ndarray,
) -> None:
    """The flow through the edges goes first, since in a corner the flow along them reads it."""
    for along in range(2):
        for point in range(len(rim.cells)):
            index = 1 - rim.direction[point] if along else rim.direction[point]
            power = _set_column(basin, stage, rim, rule, waves, outside, point, index)
            supplying[STIRRING, rim.cells[point]] += power * rim.inverse_size[point]


@compiled
def _set_column(
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    rim: Rim,
    rule: _Rule,
    waves: np.ndarray,
    outside: np.ndarray,
    point: int,
    index: int,
) -> float:
    """Set one component at one point, and return a bound on the energy flux of the outside's flow.

    The shear decays towards a weighted mean of the outside's and of that one cell farther in, which
    is taken halfway across the span. Inflow also carries the outside's shear along the edge. The A
    grid's normal flow obeys the rule on the face, which is the mean of the ghost and its `partner`.
    """
    direction, step, face = rim.direction[point], rim.outward[point], rim.faces[point]
    component, normal, result = basin.components[index], basin.components[direction], stage.result
    is_normal = index == direction
    own = face if is_normal and component.to_face == 0 else rim.cells[point] + step
    partner = own - step if is_normal and component.to_face > 0 else own
    velocity, column = result.fields[index], basin.columns[index].volume[0, own]
    if column == 0.0:
        return 0.0
    speed, leaving = waves[0, point], waves[1, point]
    inflow_rate = rule.inflow_rate + leaving * (rule.outflow_rate - rule.inflow_rate)
    outside_mean = power = mean = 0.0
    for level in range(len(velocity)):
        outside_mean += row_at(component.volume, level, 0)[own] * outside[index, level, point]
    outside_mean /= column
    reach, sign = rim.inverse_size[point], 1.0 if step > 0 else -1.0
    for level in range(len(velocity)):
        volume, beyond = row_at(component.volume, level, 0)[own], outside[index, level, point]
        thickness = row_at(basin.tracer_cells.thickness, level, 0)[rim.cells[point]]
        power += thickness * (speed + abs(beyond)) * beyond * beyond
        shear = beyond - outside_mean
        if not rule.clamped:
            flow = row_at(stage.centre.fields[direction], level, 0)
            outflow = sign * point_to_face(flow, face, normal)
            nudging = inflow_rate if outflow < 0.0 else rule.outflow_rate
            carrying = 0.0 if basin.linear else outflow
            if not is_normal:
                nudging += max(-carrying, 0.0) * reach
            radiating, inner = max(speed + carrying, 0.0) * reach, 0.0
            if not is_normal or row_at(normal.face_area, level, 0)[face - step] > 0.0:
                before = shear_at(stage.start, component, index, level, own - step, partner - step)
                after = shear_at(result, component, index, level, own - step, partner - step)
                inner = 0.5 * (before + after)
            old = shear_at(stage.start, component, index, level, own, partner)
            decay = stage.span * (radiating + nudging)
            pull = stage.span * (radiating * (inner - old) + nudging * (shear - old))
            if partner != own:
                spreading = _spreading(basin, stage.start, 1 - index, level, rim.cells[point])
                pull -= stage.span * speed * sign * spreading
            shear = old + pull * (1.0 + 0.5 * decay) / (1.0 + decay * (1.0 + 0.5 * decay))
        if partner != own:
            shear = 2.0 * shear - shear_at(result, component, index, level, partner, partner)
        velocity[level, own] = shear
        mean += volume * shear
    shift = result.mean_flow[index, own] - mean / column
    for level in range(len(velocity)):
        is_wet = row_at(component.volume, level, 0)[own] > 0.0
        velocity[level, own] = velocity[level, own] + shift if is_wet else 0.0
    return power


@compiled
def _spreading(
    basin: Frozen[Basin], state: Frozen[Level], index: int, level: int, cell: int
) -> float:
    """The divergence in a cell of one component of the shear."""
    component, cells = basin.components[index], basin.tracer_cells
    area, beyond = row_at(component.face_area, level, 0), cell + component.along
    lower = area[cell] * shear_at(state, component, index, level, cell, cell - component.to_face)
    upper = shear_at(state, component, index, level, beyond, beyond - component.to_face)
    per_volume = cells.inverse_area[0, cell] * row_at(cells.inverse_thickness, level, 0)[cell]
    return (area[beyond] * upper - lower) * per_volume
