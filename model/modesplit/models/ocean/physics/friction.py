"""Smagorinsky's and biharmonic viscosity."""

import math

import numpy as np

from modesplit.grid.advection import Carried, Carrier, Scheme, TransportRows, add_transport
from modesplit.grid.diffusion import set_conductances
from modesplit.grid.face_values import Centered2
from modesplit.grid.geometry import Cells, Component
from modesplit.grid.operators import mean_below
from modesplit.kernels import Frozen, Row, Tile, inlined, row, scratch, tiled
from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.state import OceanState
from modesplit.models.ocean.workspace import Workspace


class _Friction(ExplicitTerm):
    """A horizontal viscosity that treats every component of the lagged velocity alike."""

    def add_to_velocity(self, centre: OceanState, lagged: OceanState, rates: np.ndarray) -> None:
        stretch = self.work.stretch_of(centre)
        for cells, velocity, rate in zip(
            self.work.basin.velocity_cells, lagged.velocity, rates, strict=True
        ):
            self._add(cells, stretch, velocity, rate)

    def add_to_upward_velocity(
        self, cells: Frozen[Cells], lagged: np.ndarray, rate: np.ndarray
    ) -> None:
        self._add(cells, self.work.unstretched, lagged, rate)

    def _add(
        self, cells: Frozen[Cells], stretch: np.ndarray, velocity: np.ndarray, rate: np.ndarray
    ) -> None:
        raise NotImplementedError


class EddyFriction(_Friction):
    """∇·(ν ∇u), with Smagorinsky's ν for a given constant."""

    def __init__(self, work: Workspace, constant: float) -> None:
        super().__init__(work)
        mesh = work.geometry.mesh
        self._constant, self._eddy = constant, work.zeros(work.shape.levels)
        self._sizes = tuple(mesh.compact(size) for size in mesh.sizes())

    def add_to_velocity(self, centre: OceanState, lagged: OceanState, rates: np.ndarray) -> None:
        self.viscosity(lagged)
        super().add_to_velocity(centre, lagged, rates)

    def viscosity(self, state: OceanState) -> np.ndarray:
        """ν of a state's flow, at the centres. It holds until the next call."""
        work = self.work
        flow = work.geometry.components, tuple(state.velocity)
        _set_smagorinsky(work.inside, *flow, self._sizes, self._constant, self._eddy)
        work.fill_halo(self._eddy)
        return self._eddy

    def add_to_upward_velocity(
        self, cells: Frozen[Cells], lagged: np.ndarray, rate: np.ndarray
    ) -> None:
        """The viscosity of u and v is first averaged to the cells' upper faces."""
        eddy = self._eddy
        for level in range(len(eddy) - 1, 0, -1):
            eddy[level] += eddy[level - 1]
            eddy[level] /= 2
        super().add_to_upward_velocity(cells, lagged, rate)

    def _add(
        self, cells: Frozen[Cells], stretch: np.ndarray, velocity: np.ndarray, rate: np.ndarray
    ) -> None:
        _add_mixing(self.work.inside, cells, 0.0, self._eddy, stretch, velocity, rate)


class BiharmonicFriction(_Friction):
    """−ν₄ ∇⁴u."""

    def __init__(self, work: Workspace, viscosity: float) -> None:
        super().__init__(work)
        self._viscosity, self._laplacian = viscosity, work.zeros(work.shape.levels)

    def _add(
        self, cells: Frozen[Cells], stretch: np.ndarray, velocity: np.ndarray, rate: np.ndarray
    ) -> None:
        work, laplacian = self.work, self._laplacian
        laplacian.fill(0.0)
        _add_mixing(work.inside, cells, 1.0, work.nothing, work.unstretched, velocity, laplacian)
        work.fill_halo(laplacian)
        _add_mixing(work.inside, cells, -self._viscosity, work.nothing, stretch, laplacian, rate)


@tiled
def _add_mixing(
    tile: Tile,
    cells: Frozen[Cells],
    coefficient: float,
    eddy: np.ndarray,
    stretch: np.ndarray,
    field: np.ndarray,
    rates: np.ndarray,
) -> None:
    """rates += ∇·((coefficient + eddy) ∇field)."""
    rows, stretches = scratch(tile, TransportRows), row(stretch, 0, tile)
    mixed = Carried(
        centre=field,
        lagged=field,
        advected=False,
        mixed=True,
        advective_form=False,
        beside_land=False,
        number=0,
    )
    scheme = Scheme(Centered2(), Centered2())
    for level in range(len(field)):
        rate = row(rates, level, tile)
        unused = Carrier(rate, rate, rate, rate)
        set_conductances(
            tile, rows.conductances, cells, coefficient, eddy, stretches, level, of_content=False
        )
        add_transport(tile, rows, scheme, cells, unused, mixed, level, rate, rate, rate)


@tiled
def _set_smagorinsky(
    tile: Tile,
    components: tuple[Component, ...],
    velocity: tuple[np.ndarray, ...],
    sizes: tuple[np.ndarray, ...],
    constant: float,
    viscosity: np.ndarray,
) -> None:
    """ν = C² Δx Δy √((∂x u − ∂y v)² + (∂y u + ∂x v)²) at the centres (Smagorinsky 1963)."""
    x, y = components
    dx, dy = row(sizes[0], 0, tile), row(sizes[1], 0, tile)
    for level in range(len(viscosity)):
        u, v, result = (
            row(velocity[0], level, tile),
            row(velocity[1], level, tile),
            row(viscosity, level, tile),
        )
        x_open, y_open = row(x.face_area, level, tile), row(y.face_area, level, tile)
        for i in range(tile.points):
            tension = (
                _change_along(x, x_open, u, i) * dy[i] - _change_along(y, y_open, v, i) * dx[i]
            )
            shear = (
                _change_across(x, y, y_open, u, i) * dx[i]
                + _change_across(y, x, x_open, v, i) * dy[i]
            )
            result[i] = constant * constant * math.sqrt(tension * tension + shear * shear)


@inlined
def _change_along(own: Component, opening: Row, speed: Row, i: int) -> float:
    """The difference between a cell's two faces, of which a closed one is at rest."""
    lower, upper = mean_below(speed, i, own.to_face), mean_below(speed, i + own.along, own.to_face)
    return (upper if opening[i + own.along] > 0.0 else 0.0) - (lower if opening[i] > 0.0 else 0.0)


@inlined
def _change_across(own: Component, other: Component, opening: Row, speed: Row, i: int) -> float:
    """The mean difference to the centres on either side; there is none across a closed face."""
    centre = i + own.shift
    here = mean_below(speed, centre, own.shift)
    lower = here - mean_below(speed, centre - other.along, own.shift)
    upper = mean_below(speed, centre + other.along, own.shift) - here
    return 0.5 * (
        (lower if opening[i] > 0.0 else 0.0) + (upper if opening[i + other.along] > 0.0 else 0.0)
    )
