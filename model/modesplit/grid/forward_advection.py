"""The schemes for a forward step: QUICKEST (Leonard 1979) and the flux-limited one of Roe (1986).

They are MITgcm's schemes 30 and 77. The value on a face is the mean over the water that crosses the
face during a move, so it depends on the Courant number.

A plain sum of the three directions would be weakly unstable in a diagonal flow.
So they take turns, as in MITgcm (`gad_advection.F`): the fluxes in y are those of the field after
it has moved in x, and the vertical ones follow its moves in both x and y. In a uniform flow, a
scheme is then stable while no direction's Courant number passes 1.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.face_stencils import (
    DOWN,
    Stencil,
    X,
    Y,
    around,
    differences,
    in_water,
    stencil_at,
)
from modesplit.grid.face_values import superbee_slope
from modesplit.grid.geometry import Cells
from modesplit.kernels import Row, Tile, compiled, inlined, packs, row, where


class ForwardScheme(NamedTuple):
    """What the scheme knows of the move. Every array has an entry for each field.

    A `limited` scheme takes superbee's slope in place of that of third order.
    `span_per_area` is a plane: the move's span over a control volume's area and its stretch.
    `after_x` and `after_y` are the fields after their moves in x, and in both x and y. They have no
    entries if nothing reads them, or if another scheme makes the horizontal moves.
    """

    limited: int
    span_per_area: np.ndarray
    after_x: np.ndarray
    after_y: np.ndarray


class ForwardFaces(NamedTuple):
    """The stencils through one level's faces in one direction."""

    limited: int
    values: Stencil
    wet: Stencil
    span_per_area: Stencil
    inverse_thickness: Stencil


@inlined
def forward_faces(
    tile: Tile,
    scheme: ForwardScheme,
    cells: Cells,
    field: np.ndarray,
    index: int,
    level: int,
    direction: int,
) -> ForwardFaces:
    """A level's western, southern or upper faces, with the field as the earlier turns left it."""
    values = field
    if direction == Y:
        values = scheme.after_x[index]
    elif direction == DOWN and len(scheme.after_y):
        values = scheme.after_y[index]
    return ForwardFaces(
        scheme.limited,
        stencil_at(tile, cells, values, level, direction),
        stencil_at(tile, cells, cells.thickness, level, direction),
        stencil_at(tile, cells, scheme.span_per_area[index], level, direction),
        stencil_at(tile, cells, cells.inverse_thickness, level, direction),
    )


@inlined
def forward_flux(faces: ForwardFaces, volume: float, i: int) -> float:
    """U × the donor's value + |U| (1 − C) × slope / 2.

        slope = ((2 − C) δ₀ + (1 + C) δ_upstream) / 3, unless it is limited

    The Courant number C is the share of the donor's water that the volume flux U takes in the move.
    """
    onward, values = volume > 0.0, faces.values
    spans, inverse = faces.span_per_area, faces.inverse_thickness
    courant = abs(volume) * where(
        onward, spans.before[i] * inverse.before[i], spans.after[i] * inverse.after[i]
    )
    _, before, across, after, _ = in_water(differences(values, i), faces.wet, i)
    upstream = where(onward, before, after)
    if faces.limited:
        slope = superbee_slope(upstream, across)
    else:
        slope = ((2.0 - courant) * across + (1.0 + courant) * upstream) * (1 / 3)
    donor = where(onward, values.before[i], values.after[i])
    return volume * donor + abs(volume) * (1.0 - courant) * slope * 0.5


@compiled
def move_along(
    tile: Tile,
    scheme: ForwardScheme,
    cells: Cells,
    field: np.ndarray,
    index: int,
    level: int,
    direction: int,
    volumes: Row,
    flux: Row,
) -> None:
    """Set one level of `after_x` or of `after_y`, given the volume fluxes U in that direction.

        q⁺ = q − span × (δF − q δU) / volume

    One direction's flow alone diverges, and the term in δU keeps a uniform field uniform.
    """
    along, shift = 1 if direction == X else cells.stride, cells.shift
    faces = forward_faces(tile, scheme, cells, field, index, level, direction)
    moved = row((scheme.after_x if direction == X else scheme.after_y)[index], level, tile)
    for i in packs(0, tile.points + along):
        flux[i] = forward_flux(faces, around(volumes, i, shift), i)
    for i in packs(0, tile.points):
        own = faces.values.after[i]
        outflow = around(volumes, i + along, shift) - around(volumes, i, shift)
        scale = faces.span_per_area.after[i] * faces.inverse_thickness.after[i]
        moved[i] = own - scale * (flux[i + along] - flux[i] - own * outflow)
