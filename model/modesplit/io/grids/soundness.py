"""What a curvilinear grid must satisfy for the equations to hold on it."""

import numpy as np

from modesplit.errors import InputError
from modesplit.io.grids.curvilinear import INSIDE, CurvilinearGrid

# The terms that are left out grow as the sine of the skew, which is 9% at this angle.
LARGEST_SKEW_DEGREES = 5.0
# Beyond this, a step in longitude and latitude no longer measures a cell, as beside a pole.
_LARGEST_STEP_DEGREES = 30.0


def require_sound(grid: CurvilinearGrid) -> None:
    """Refuse, with the cause alone, a grid that is dry, folded, mirrored or not orthogonal."""
    wet, (along_i, along_j) = grid.wet[INSIDE], (own[INSIDE] for own in grid.directions)
    if not wet.any():
        raise InputError("has no water: its mask, or its depth, is 0 or less everywhere")
    if grid.is_geographic and (beyond := np.abs(grid.centres.imag[INSIDE]) > 90).any():
        raise InputError(f"has a latitude beyond 90 degrees at {place_in(grid, beyond)}")
    if (flat := ~(np.minimum(*grid.sizes())[INSIDE] > 0)).any():
        raise InputError(f"has a cell of no size at {place_in(grid, flat)}")
    between = np.degrees(np.angle(along_j * along_i.conj()))
    if (between[wet] < 0).all():
        raise InputError(
            "is mirrored: j must grow to the left of i, as north lies to the left of east; "
            "reverse its rows, or swap its two dimensions"
        )
    if (skew := np.abs(between - 90) * wet).max() > LARGEST_SKEW_DEGREES:
        raise InputError(
            f"is not orthogonal: its lines meet at {between.flat[skew.argmax()]:.1f} degrees at "
            f"{place_in(grid, skew)}, and must meet within {LARGEST_SKEW_DEGREES:g} degrees of a "
            "right angle wherever there is water"
        )
    if grid.is_geographic and grid.inverse_sizes is None:
        turn = np.abs(np.sin(np.radians((grid.centres - grid.positions(-1, -1)).real) / 2))[INSIDE]
        polar = (np.abs(grid.centres.imag[INSIDE]) > 80) & wet
        if (polar := polar & (turn > np.sin(np.radians(_LARGEST_STEP_DEGREES / 2)))).any():
            raise InputError(
                f"comes too near a pole at {place_in(grid, polar)} for its positions to give the "
                "cells' sizes; add pm and pn, as in a grid file of ROMS"
            )


def place_in(grid: CurvilinearGrid, values: np.ndarray) -> str:
    """Where some values on the model's cells are largest, by position and by the file's indices."""
    j, i = np.unravel_index(values.argmax(), values.shape)
    centre = grid.centres[INSIDE][j, i]
    if grid.is_geographic:
        position = f"{centre.real:g} degrees east, {centre.imag:g} degrees north"
    else:
        position = f"x = {centre.real:g} m, y = {centre.imag:g} m"
    return f"{position} (the file's i = {i + grid.has_rim}, j = {j + grid.has_rim}, from 0)"
