"""The pressure differences that the momentum sweep needs, from the parts of `pressure`.

Pressure is bilinear in buoyancy and height. So its linear form has two terms: the buoyancy on the
resting layers, and the resting buoyancy on the layers' displacement. Each has its own rows.
"""

from typing import NamedTuple

import numpy as np

from modesplit.kernels import Frozen, Row, Temporary, Tile, compiled, outlined, packs, row, where
from modesplit.models.ocean.dynamics.cubic_pressure import Cubics, add_cubic_terms
from modesplit.models.ocean.dynamics.pressure import (
    PressureRows,
    begin_pressure,
    integrate_pressure,
    set_differences,
)
from modesplit.models.ocean.layout import SALINITY, TEMPERATURE, Basin, Level
from modesplit.models.ocean.seawater import EquationOfState


class Fluid(NamedTuple):
    """What decides the pressure.

    `fixed_salinity` is empty if salinity is a tracer. `resting` holds the temperature and salinity
    of a linear run's background, and is empty in other runs. `spans` are those of the layers.
    """

    water: EquationOfState
    fixed_salinity: np.ndarray
    resting: tuple[np.ndarray, np.ndarray]
    cubics: Cubics | None
    spans: np.ndarray


class FaceRows(NamedTuple):
    """Scratch rows on one direction's faces.

    They hold a level's pressure difference, its depth mean, and the cubic terms summed so far.
    """

    difference: Temporary
    depth_mean: Row
    cubic_terms: Row


class PressureForceRows(NamedTuple):
    """Scratch rows for the two terms of the pressure, and for the faces in x and y."""

    terms: tuple[PressureRows, PressureRows]
    faces: tuple[FaceRows, FaceRows]


@outlined
def set_level_pressure(
    tile: Tile,
    rows: PressureForceRows,
    basin: Frozen[Basin],
    state: Frozen[Level],
    fluid: Frozen[Fluid],
    level: int,
) -> None:
    """Integrate ∂φ/∂z = b down to a level. Levels are taken from the top down."""
    for term in range(1 + basin.linear):
        column, is_displacement = rows.terms[term], term > 0
        if level == 0:
            eta = state.eta if is_displacement or not basin.linear else basin.flat
            begin_pressure(tile, column, basin, row(eta, 0, tile), 0.0 if is_displacement else 1.0)
        if is_displacement:
            temperature, salinity = fluid.resting
        else:
            temperature, fixed = state.fields[TEMPERATURE], fluid.fixed_salinity
            salinity = fixed if len(fixed) else state.fields[SALINITY]
        integrate_pressure(
            tile, column, basin, fluid.water, fluid.spans, temperature, salinity, level
        )


@compiled
def set_pressure_differences(
    tile: Tile,
    rows: PressureForceRows,
    basin: Frozen[Basin],
    fluid: Frozen[Fluid],
    direction: int,
    level: int,
) -> None:
    """difference = δφ − mean(b) δz + the cubic terms, on one direction's faces."""
    component, faces = basin.components[direction], rows.faces[direction]
    for term in range(1 + basin.linear):
        set_differences(tile, rows.terms[term], component, faces.difference, adding=term > 0)
    add_cubic_terms(tile, component, fluid.cubics, level, faces.cubic_terms, faces.difference)


@outlined
def set_mean_differences(
    tile: Tile,
    rows: PressureForceRows,
    basin: Frozen[Basin],
    state: Frozen[Level],
    fluid: Frozen[Fluid],
) -> None:
    """depth_mean = Σ area × difference / Σ area, over the levels of each face.

    Over steps, an A-grid point weighs its two faces differently at each level. The transports
    carry only the depth-mean flow across a face, so the depth-mean difference must act on all
    levels alike, as η's does. The force is then their adjoint, which conserves energy.
    """
    _, levels, _ = state.fields.shape
    for level in range(levels):
        set_level_pressure(tile, rows, basin, state, fluid, level)
        for direction in range(2):
            set_pressure_differences(tile, rows, basin, fluid, direction, level)
            component, faces = basin.components[direction], rows.faces[direction]
            difference, mean, lowest = faces.difference, faces.depth_mean, level + 1 == levels
            area = row(component.face_area, level, tile)
            whole = row(basin.columns[direction].face_area, 0, tile)
            for i in packs(0, tile.points + component.to_face):
                total = mean[i] + area[i] * difference[i] if level > 0 else area[i] * difference[i]
                mean[i] = where(whole[i] > 0.0, total / whole[i], 0.0) if lowest else total
