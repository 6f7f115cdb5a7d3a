"""The vertical momentum equation, in which the hydrostatic pressure has cancelled the buoyancy:

    ∂w/∂t = −div(flux × w) + ∇·(ν ∇w) + νz ∂z² w − ∂z p

The pressure needs only the stretching ∂w/∂z of the predicted flow, so that is what is stepped. With
w = 0 at both ends of a column, vertical viscosity mixes it exactly as it would a tracer.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.advection import Carried, Carrier, Scheme, TransportRows, add_transport
from modesplit.grid.diffusion import set_conductances
from modesplit.grid.geometry import Cells
from modesplit.kernels import (
    Frozen,
    Row,
    Tile,
    compiled,
    freeze,
    packs,
    row,
    rows_needed,
    scratch,
    tiled,
)
from modesplit.models.ocean.layout import Basin, Stage
from modesplit.models.ocean.nonhydrostatic.vertical_velocity import set_upward_velocity
from modesplit.models.ocean.operators.updates import (
    RateRows,
    given_rate,
    new_rate,
    summed_rate,
)
from modesplit.models.ocean.physics.advection_schemes import AdvectionSchemes
from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.physics.vertical_mixing import Mixing, VerticalMixing, mixing_rows
from modesplit.models.ocean.state import OceanMove, OceanState
from modesplit.models.ocean.workspace import Workspace


class _Rows(NamedTuple):
    """The two `forces` take turns to hold the force on an interface."""

    rates: RateRows
    transport: TransportRows
    x_flux: Row
    y_flux: Row
    down_flux: Row
    flux_from_above: Row
    forces: tuple[Row, Row]


class _Terms(NamedTuple):
    """What was summed beforehand: `forces` on w, and rates of `stretching`. Both may be empty."""

    cells: Frozen[Cells]
    viscosity: float
    forces: np.ndarray
    stretching: np.ndarray


class VerticalMomentum:
    """Steps `stretching` as if there were no non-hydrostatic pressure."""

    def __init__(self, work: Workspace, terms: list[ExplicitTerm]) -> None:
        self._work, self._explicit_terms = work, terms
        physics, levels = work.settings.physics, work.shape.levels
        self._tiling = work.sweep(max(rows_needed(_Rows), mixing_rows(levels)))
        self._method = work.stiff.method if physics.vertical_viscosity else None
        self.stretching, self._velocities = work.zeros(levels), [work.zeros(levels + 1)]
        self._before = work.zeros(0 if self._method in (None, "backward_euler") else levels)
        cells, coefficient = work.basin.tracer_cells, float(physics.vertical_viscosity)
        mixing = Mixing(cells, work.unstretched, coefficient, work.nothing, work.nothing)
        self._mixing = VerticalMixing(self._tiling, freeze(mixing))
        self._terms = freeze(
            _Terms(
                work.frozen(work.geometry.interface_cells),
                float(physics.horizontal_viscosity),
                work.zeros(levels * bool(terms)),
                work.zeros(levels * (self._method == "explicit")),
            )
        )
        self._schemes = AdvectionSchemes(work, "momentum")

    def predict(self, move: OceanMove, stage: Frozen[Stage]) -> None:
        """Set `stretching` to that of the move's result. The layers' move comes first."""
        work, terms = self._work, self._terms
        start, centre, lagged = self._velocities_of(move.start, move.centre, move.lagged)
        if terms.forces.size:
            terms.forces.fill(0.0)
            for term in self._explicit_terms:
                term.add_to_upward_velocity(terms.cells, lagged[:-1], terms.forces)
        if self._before.size:
            self._differentiate(lagged if self._method == "explicit" else start, self._before)
        if self._method == "explicit":
            terms.stretching.fill(0.0)
            self._mixing.add_rate(1.0, self._before, terms.stretching)
        fields = start, centre, lagged, self.stretching
        scheme = self._schemes.prepare(move, stage)
        _sweep(self._tiling, work.basin, stage, scheme, self._terms, *fields)
        if self._method:
            work.stiff.complete(self._mixing, self._before, move.span, move.dt, self.stretching)

    def hold(self, state: OceanState) -> None:
        """Set `stretching` to a state's own."""
        self._differentiate(self._velocities_of(state)[0], self.stretching)

    def _velocities_of(self, *states: OceanState) -> list[np.ndarray]:
        """Each state's w, found once however often the state is named."""
        work, distinct = self._work, list(dict.fromkeys(states))
        while len(self._velocities) < len(distinct):
            self._velocities.append(work.zeros(work.shape.levels + 1))
        for state, w in zip(distinct, self._velocities, strict=False):
            set_upward_velocity(work.inside, work.basin, state.frozen, w)
            work.fill_halo(w)
        return [self._velocities[distinct.index(state)] for state in states]

    def _differentiate(self, w: np.ndarray, stretching: np.ndarray) -> None:
        np.subtract(w[:-1], w[1:], out=stretching)
        stretching *= self._work.basin.tracer_cells.inverse_thickness


@tiled
def _sweep(
    tile: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    scheme: Frozen[Scheme],
    terms: Frozen[_Terms],
    start: np.ndarray,
    centre: np.ndarray,
    lagged: np.ndarray,
    stretching: np.ndarray,
) -> None:
    """A cell is stepped once the force on its floor is known. The lid and the bottom feel none."""
    rows, cells, viscosity = scratch(tile, _Rows), terms.cells, terms.viscosity
    levels, advected, none = len(stretching), not basin.linear, row(basin.flat, 0, tile)
    field = Carried(
        centre=centre,
        lagged=lagged,
        advected=advected,
        mixed=viscosity != 0.0,
        advective_form=False,
        beside_land=True,
        number=0,
    )
    carrier = Carrier(rows.x_flux, rows.y_flux, rows.down_flux, outflow=none)
    faces, above = rows.transport.conductances, rows.flux_from_above
    stretch, upper = row(basin.unstretched, 0, tile), none
    for level in range(levels + 1):
        lower = none
        if level < levels:
            force, given = rows.forces[level % 2], given_rate(tile, basin, terms.forces, level)
            if advected:
                _set_carrier(tile, basin, stage, centre, level, carrier)
            set_conductances(
                tile, faces, cells, viscosity, basin.nothing, stretch, level, of_content=False
            )
            add_transport(
                tile, rows.transport, scheme, cells, carrier, field, level, above, given, force
            )
            lower = force if level > 0 else none
        if level > 0:
            given = given_rate(tile, basin, terms.stretching, level - 1)
            _step(
                tile, rows.rates, basin, stage, level - 1, (upper, lower, given), start, stretching
            )
        upper = lower


@compiled
def _set_carrier(
    tile: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    w: np.ndarray,
    level: int,
    carrier: Carrier,
) -> None:
    """An interface's control volume is half of each cell beside it, and so are its fluxes."""
    for direction in range(2):
        component, velocity = basin.components[direction], stage.centre.fields[direction]
        upper_area = row(component.face_area, level - 1, tile)
        upper = row(velocity, level - 1, tile)
        lower_area, lower = row(component.face_area, level, tile), row(velocity, level, tile)
        flux = carrier.y if direction else carrier.x
        for i in packs(0, tile.points + component.along):
            flux[i] = 0.5 * (upper_area[i] * upper[i] + lower_area[i] * lower[i])
    area, own, below = row(basin.area, 0, tile), row(w, level, tile), row(w, level + 1, tile)
    for i in packs(0, tile.points):
        carrier.down[i] = -0.5 * area[i] * (own[i] + below[i])


@compiled
def _step(
    tile: Tile,
    rows: RateRows,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    level: int,
    terms: tuple[Row, Row, Row],
    start: np.ndarray,
    stretching: np.ndarray,
) -> None:
    """Step the stretching of a cell of thickness h, from the forces on w at its top and floor.

        rate = given + (upper force − lower force) / h
        stretching = (w_top − w_floor) / h + span × Σ weight × rate

    In a tendency, the stretching's rate follows those of the state's fields.
    """
    index, (upper, lower, given) = len(stage.centre.fields), terms
    inverse = row(basin.tracer_cells.inverse_thickness, level, tile)
    rate = new_rate(tile, rows, stage, index, level)
    for i in packs(0, tile.points):
        rate[i] = given[i] + (upper[i] - lower[i]) * inverse[i]
    factor, total = summed_rate(tile, rows, stage, index, level)
    top, floor = row(start, level, tile), row(start, level + 1, tile)
    result = row(stretching, level, tile)
    for i in packs(0, tile.points):
        result[i] = (top[i] - floor[i]) * inverse[i] + factor * total[i]
