"""Upwind-biased advection: first and third order, superbee, and WENO5.

A face value is the upwind cell's plus a correction from the differences across the nearest faces.
A difference that touches land counts as zero, so the order falls beside it.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.advection import Transports
from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below, outflow_at_centre
from modesplit.kernels import (
    Row,
    Tile,
    by_kind,
    callable_in_kernels,
    compiled,
    held,
    inlined,
    row,
    row_at,
    spare,
    tiled,
)

# Differences across five faces, in the direction of the flow. The middle one is the face's own.
Differences = tuple[float, float, float, float, float]


class Upwind1(NamedTuple):
    """`centred` weighs the first and second neighbours' differences in its centred partner."""

    centred: tuple[float, float] = (0.0, 0.0)


class Upwind3(NamedTuple):
    """Its centred partner is of fourth order."""

    centred: tuple[float, float] = (1 / 12, 0.0)


class Superbee(NamedTuple):
    """Its centred partner is of second order."""

    centred: tuple[float, float] = (0.0, 0.0)


class Weno5(NamedTuple):
    """Its centred partner is of sixth order."""

    centred: tuple[float, float] = (7 / 60, -1 / 60)


Scheme = Upwind1 | Upwind3 | Superbee | Weno5
SCHEMES: dict[str, Scheme] = {
    "upwind1": Upwind1(),
    "upwind3": Upwind3(),
    "superbee": Superbee(),
    "weno5": Weno5(),
}


def _superbee(_scheme: Scheme, steps: Differences) -> float:
    """Roe (1986)."""
    behind, own = abs(steps[1]), abs(steps[2])
    slope = max(min(2.0 * behind, own), min(behind, 2.0 * own))
    return (0.5 * slope if steps[2] > 0.0 else -0.5 * slope) if steps[1] * steps[2] > 0.0 else 0.0


def _weno5(_scheme: Scheme, steps: Differences) -> float:
    """The smoothness of Jiang and Shu (1996), with the weights of Borges et al. (2008)."""
    a, b, c, d, _ = steps
    far = 13 / 12 * (b - a) ** 2 + 0.25 * (3.0 * b - a) ** 2 + 1e-40
    middle = 13 / 12 * (c - b) ** 2 + 0.25 * (b + c) ** 2 + 1e-40
    near = 13 / 12 * (d - c) ** 2 + 0.25 * (3.0 * c - d) ** 2 + 1e-40
    spread = far - near
    first, second = 0.1 * _favour(spread, far), 0.6 * _favour(spread, middle)
    third = 0.3 * _favour(spread, near)
    total = first * (5.0 * b - 2.0 * a) + second * (b + 2.0 * c) + third * (4.0 * c - d)
    return total / (6.0 * (first + second + third))


def _favour(spread: float, roughness: float) -> float:
    return 1.0 + (spread / roughness) ** 2


callable_in_kernels(_favour)
_correction = by_kind(
    {
        Upwind1: lambda _scheme, _steps: 0.0,
        Upwind3: lambda _scheme, steps: steps[1] * (1 / 6) + steps[2] * (1 / 3),
        Superbee: _superbee,
        Weno5: _weno5,
    }
)


@tiled
def add_upwind_advection(
    tile: Tile,
    scheme: Scheme,
    cells: Cells,
    transports: Transports,
    field: np.ndarray,
    lagged: np.ndarray | None,
    scale: np.ndarray,
    outflow: np.ndarray | None,
    rate: np.ndarray,
) -> None:
    """Like `add_advection`. Given a `lagged` field, only the scheme's centred part takes `field`.

    Leapfrog needs that, since damping at its centre level is unstable.
    """
    x_flux, y_flux, factor = spare(tile, 0), spare(tile, 1), row(scale, 0, tile)
    above, below = spare(tile, 2), spare(tile, 3)
    for i in range(tile.points):
        above[i] = 0.0
    for level in range(len(field)):
        for direction in range(3):
            place = ((level, 1, 0), (level, cells.stride, 0), (level + 1, 0, 1))[direction]
            flux = (x_flux, y_flux, below)[direction]
            _set_fluxes(tile, scheme, cells, transports[direction], field, lagged, place, flux)
        values, result = row(field, level, tile), row(rate, level, tile)
        inverse_thickness = row(cells.inverse_thickness, level, tile)
        for i in range(tile.points):
            loss = outflow_at_centre(x_flux, y_flux, i, cells.stride) + (below[i] - above[i])
            if outflow is not None:
                loss -= values[i] * mean_below(held(outflow, level, tile), i, cells.shift)
            result[i] -= loss * (factor[i] * inverse_thickness[i])
        above, below = below, above


# A level, and the direction of its lower faces as an offset in points and one in levels.
_Place = tuple[int, int, int]
_Stencil = tuple[Row, Row, Row, Row, Row, Row]


@compiled
def _set_fluxes(
    tile: Tile,
    scheme: Scheme,
    cells: Cells,
    transport: np.ndarray,
    field: np.ndarray,
    lagged: np.ndarray | None,
    place: _Place,
    flux: Row,
) -> None:
    carrier, wet = held(transport, place[0], tile), _stencil(tile, cells.thickness, place)
    now = _stencil(tile, field, place)
    damped = now if lagged is None else _stencil(tile, lagged, place)
    for i in range(tile.points + place[1]):
        volume, steps = mean_below(carrier, i, cells.shift), _differences(damped, wet, i)
        forward = volume > 0.0
        downstream = (
            steps[0] if forward else -steps[4],
            steps[1] if forward else -steps[3],
            steps[2] if forward else -steps[2],
            steps[3] if forward else -steps[1],
            steps[4] if forward else -steps[0],
        )
        before, after = damped[2][i], damped[3][i]
        value = (before if forward else after) + _correction(scheme, downstream)
        if lagged is not None:
            present = _centred(scheme, now[2][i], now[3][i], _differences(now, wet, i))
            value += present - _centred(scheme, before, after, steps)
        flux[i] = volume * value


@inlined
def _stencil(tile: Tile, field: np.ndarray, place: _Place) -> _Stencil:
    """The three cells on each side of a face."""
    level, offset, down = place
    return (
        row_at(field, level - 3 * down, tile.first - 3 * offset),
        row_at(field, level - 2 * down, tile.first - 2 * offset),
        row_at(field, level - down, tile.first - offset),
        row_at(field, level, tile.first),
        row_at(field, level + down, tile.first + offset),
        row_at(field, level + 2 * down, tile.first + 2 * offset),
    )


@inlined
def _differences(values: _Stencil, wet: _Stencil, i: int) -> Differences:
    a, b, c, d, e, f = (
        values[0][i],
        values[1][i],
        values[2][i],
        values[3][i],
        values[4][i],
        values[5][i],
    )
    before, after = (wet[1][i] > 0.0) & (wet[2][i] > 0.0), (wet[3][i] > 0.0) & (wet[4][i] > 0.0)
    return (
        b - a if before & (wet[0][i] > 0.0) else 0.0,
        c - b if before else 0.0,
        d - c,
        e - d if after else 0.0,
        f - e if after & (wet[5][i] > 0.0) else 0.0,
    )


@inlined
def _centred(scheme: Scheme, before: float, after: float, steps: Differences) -> float:
    near, far = scheme.centred
    return 0.5 * (before + after) + (near * (steps[1] - steps[3]) + far * (steps[0] - steps[4]))
