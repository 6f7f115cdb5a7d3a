"""The momentum kernel: a tile goes down level by level, so that each field crosses memory once."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.advection import Carried, add_transport
from modesplit.grid.diffusion import CONDUCTANCE_ROWS, set_conductances
from modesplit.grid.face_values import Scheme
from modesplit.grid.operators import coriolis_at_point, faces_to_point, is_stepped
from modesplit.kernels import (
    Frozen,
    Row,
    Tile,
    compiled,
    inlined,
    packs,
    prefetch,
    row,
    shifted,
    spare,
    temporary,
    tiled,
    where,
)
from modesplit.models.ocean.dynamics.cubic_pressure import Cubics, add_cubic_terms
from modesplit.models.ocean.dynamics.forces import set_slope_force
from modesplit.models.ocean.dynamics.pressure import (
    PRESSURE_ROWS,
    begin_pressure,
    descend_pressure,
    set_differences,
)
from modesplit.models.ocean.layout import Basin, Stage
from modesplit.models.ocean.operators.continuity import (
    FLOW_ROWS,
    begin_flow,
    carrier_of,
    descend_flow,
    set_column_flux,
)
from modesplit.models.ocean.operators.updates import (
    TEMPORARY_ROWS,
    average_column,
    given_rate,
    new_rate,
    summed_rate,
)
from modesplit.models.ocean.physics.vertical_mixing import (
    Mixing,
    descend_mixing,
    eliminated,
    mixing_rows,
    substitute,
)
from modesplit.models.ocean.seawater import EquationOfState

# Where the spare rows of the flow, of the two pressures and of the two components begin.
_FLOW = TEMPORARY_ROWS
_PRESSURE = _FLOW + FLOW_ROWS
_COMPONENTS = _PRESSURE + 2 * PRESSURE_ROWS
# A component's own rows, after its conductances.
_SLOPE, _ABOVE, _MEAN_DIFFERENCE, _CUBIC, _MIXING = range(CONDUCTANCE_ROWS, CONDUCTANCE_ROWS + 5)


def momentum_rows(levels: int) -> int:
    """The spare rows that the sweep needs."""
    return _COMPONENTS + 2 * (_MIXING + mixing_rows(levels))


class Fluid(NamedTuple):
    """What decides the pressure. `fixed_salinity` is empty if salinity is carried, and `resting`,
    the temperature and salinity of a linear run's background, if the run is not linear."""

    water: EquationOfState
    fixed_salinity: np.ndarray
    resting: tuple[np.ndarray, np.ndarray]
    cubics: Cubics | None


class Terms(NamedTuple):
    """`given` holds the terms that were summed beforehand, as [component, level, point]."""

    viscosity: float
    given: np.ndarray
    mixings: tuple[Frozen[Mixing], ...]
    implicit: int
    depth_mean: np.ndarray


@tiled
def sweep_momentum(
    tile: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    fluid: Frozen[Fluid],
    scheme: Frozen[Scheme],
    terms: Frozen[Terms],
) -> None:
    """Step u and v as if nothing were split off, and find their depth means."""
    centre, flow, advected = stage[0].centre, shifted(tile, _FLOW), not basin[0].linear
    levels, stride = centre[0].fields.shape[1], basin[0].tracer_cells[0].stride
    eta, viscosity = row(centre[0].eta, 0, tile), terms[0].viscosity
    stretch = row(centre[0].stretch if advected else basin[0].unstretched, 0, tile)
    behind = stride if basin[0].components[0][0].to_face == 0 else 0
    if advected:
        totals = temporary(tile, 0), temporary(tile, 1)
        for direction in range(2):
            mean, column = row(centre[0].mean_flow, direction, tile), basin[0].columns[direction][0]
            set_column_flux(tile, column, eta, mean, stride, totals[direction])
        begin_flow(flow, basin, centre, totals, row(basin[0].flat, 0, tile), behind)
    for direction in range(2):
        set_slope_force(tile, basin, direction, eta, spare(_own(tile, direction, levels), _SLOPE))
    if is_stepped(basin[0].components[0][0]) or is_stepped(basin[0].components[1][0]):
        _set_mean_differences(tile, basin, stage, fluid)
    for level in range(levels):
        _descend(tile, basin, stage, fluid, level)
        if advected:
            descend_flow(flow, basin, centre, level, behind)
        for direction in range(2):
            own, rate = _own(tile, direction, levels), new_rate(tile, stage, direction, level)
            given = given_rate(tile, basin, terms[0].given[direction], level)
            difference = _differences(tile, basin, fluid, direction, level, levels)
            _set_forces(own, basin, stage, direction, level, difference, given, rate)
            if advected or viscosity != 0.0:
                cells = basin[0].velocity_cells[direction][0]
                now, lagged = centre[0].fields[direction], stage[0].lagged[0].fields[direction]
                field, above = (
                    Carried(now, lagged, advected, viscosity != 0.0, True, True),
                    spare(own, _ABOVE),
                )
                set_conductances(own, cells, viscosity, basin[0].nothing, stretch, False, level)
                add_transport(
                    own, scheme[0], cells, carrier_of(flow), field, level, above, rate, rate
                )
            _step(shifted(own, _MIXING), stage, terms, direction, level)
    for direction in range(2):
        velocity = stage[0].result[0].fields[direction]
        if terms[0].implicit:
            substitute(shifted(_own(tile, direction, levels), _MIXING), velocity)
        average_column(tile, basin, direction, velocity, row(terms[0].depth_mean, direction, tile))


@inlined
def _own(tile: Tile, direction: int, levels: int) -> Tile:
    return shifted(tile, _COMPONENTS + direction * (_MIXING + mixing_rows(levels)))


@compiled
def _descend(
    tile: Tile, basin: Frozen[Basin], stage: Frozen[Stage], fluid: Frozen[Fluid], level: int
) -> None:
    """Pressure is bilinear in buoyancy and height, so its linear form has a second term."""
    centre, linear, fixed = stage[0].centre[0], basin[0].linear, fluid[0].fixed_salinity
    for term in range(1 + linear):
        column = shifted(tile, _PRESSURE + term * PRESSURE_ROWS)
        if level == 0:
            eta = centre.eta if term == linear else basin[0].flat
            begin_pressure(column, basin, row(eta, 0, tile), 1.0 - term)
        active = (
            fluid[0].resting
            if term
            else (centre.fields[2], fixed if len(fixed) else centre.fields[3])
        )
        descend_pressure(column, basin, fluid[0].water, active[0], active[1], level)


@compiled
def _differences(
    tile: Tile, basin: Frozen[Basin], fluid: Frozen[Fluid], direction: int, level: int, levels: int
) -> Row:
    component, difference = basin[0].components[direction][0], temporary(tile, 0)
    for term in range(1 + basin[0].linear):
        set_differences(
            shifted(tile, _PRESSURE + term * PRESSURE_ROWS), component, term > 0, difference
        )
    carried = spare(_own(tile, direction, levels), _CUBIC)
    add_cubic_terms(tile, component, fluid[0].cubics, level, carried, difference)
    return difference


@compiled
def _set_mean_differences(
    tile: Tile, basin: Frozen[Basin], stage: Frozen[Stage], fluid: Frozen[Fluid]
) -> None:
    """Each face's depth-mean pressure difference, which must act on all levels alike, as η's does.

    Over steps, an A-grid point weighs its two faces differently at each level. The transports
    carry only the depth-mean flow across a face; this is their adjoint, which conserves energy.
    """
    levels = stage[0].centre[0].fields.shape[1]
    for level in range(levels):
        _descend(tile, basin, stage, fluid, level)
        for direction in range(2):
            component, own = basin[0].components[direction][0], _own(tile, direction, levels)
            difference = _differences(tile, basin, fluid, direction, level, levels)
            area, mean = row(component.face_area, level, tile), spare(own, _MEAN_DIFFERENCE)
            whole = row(basin[0].columns[direction][0].face_area, 0, tile)
            for i in packs(0, tile.points + component.to_face):
                total = mean[i] + area[i] * difference[i] if level > 0 else area[i] * difference[i]
                mean[i] = (
                    total if level + 1 < levels else where(whole[i] > 0.0, total / whole[i], 0.0)
                )


@compiled
def _set_forces(
    own: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    direction: int,
    level: int,
    difference: Row,
    given: Row,
    rate: Row,
) -> None:
    """rate = given − f × velocity − g ∇η − the baroclinic pressure's gradient."""
    component, column = basin[0].components[direction][0], basin[0].columns[direction][0]
    rotation, wet = row(component.rotation, level, own), row(component.volume, level, own)
    volume = row(basin[0].components[1 - direction][0].volume, level, own)
    velocity = row(stage[0].centre[0].fields[1 - direction], level, own)
    lower, upper = row(component.lower, level, own), row(component.upper, level, own)
    slope, mean, stepped = spare(own, _SLOPE), spare(own, _MEAN_DIFFERENCE), is_stepped(component)
    ahead = row(stage[0].result[0].fields[direction], level + 1, own)
    for i in packs(0, own.points):
        prefetch(ahead, i)
        force = slope[i] + coriolis_at_point(rotation, volume, velocity, i, component)
        force += given[i] - faces_to_point(lower, upper, difference, i, component)
        if stepped:
            whole = faces_to_point(
                row(column.lower, 0, own), row(column.upper, 0, own), mean, i, column
            )
            force += faces_to_point(lower, upper, mean, i, component) - whole
        rate[i] = where(wet[i] > 0.0, force, 0.0)


@compiled
def _step(
    tile: Tile, stage: Frozen[Stage], terms: Frozen[Terms], direction: int, level: int
) -> None:
    mixing, result = terms[0].mixings[direction], stage[0].result[0].fields[direction]
    implicit, dragged = terms[0].implicit, len(mixing[0].drag) > 0
    if implicit:
        descend_mixing(tile, mixing, stage[0].span, level, len(result))
    factor, rate = summed_rate(tile, stage, direction, level)
    start = row(stage[0].start[0].fields[direction], level, tile)
    above, new = row(result, level - 1, tile), row(result, level, tile)
    for i in packs(0, tile.points):
        value = start[i] + factor * rate[i]
        new[i] = eliminated(tile, dragged, level, value, above, i) if implicit else value
