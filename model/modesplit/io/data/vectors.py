"""Turning a vector's components from a file's directions to the axes of the grid."""

from collections.abc import Mapping

import numpy as np

from modesplit.io.data import MisfitError
from modesplit.io.data.fields import InputField


def along_the_grid(
    components: Mapping[str, list[InputField]], names: tuple[str, str]
) -> dict[str, InputField]:
    """Both components of a vector, or nothing if those that were read need no turning.

    Each of the `components` comes in pieces, one after another in time. One that is absent is 0.
    """
    given = {name: components[name] for name in names if name in components}
    pieces = [piece for own in given.values() for piece in own]
    if all(piece.turn is None for piece in pieces):
        return {}
    if any(piece.dimensions[-2:] != ("y", "x") for piece in pieces):
        raise MisfitError(
            "must be turned to the grid's axes, so both must lie at the centres or have coordinates"
        )
    result: np.ndarray | float = 0.0
    for name, own in given.items():
        parts = [_parts(piece, is_first=name == names[0]) for piece in own]
        if len(parts) > 1:
            parts = [np.concatenate([part.reshape(2, -1, *part.shape[-2:]) for part in parts], 1)]
        result = result + np.moveaxis(parts[0], 0, -1)
    fullest = max(pieces, key=lambda piece: len(piece.dimensions))._replace(turn=None)
    return {
        name: fullest._replace(values=np.asarray(result)[..., index].copy())
        for index, name in enumerate(names)
    }


def _parts(piece: InputField, is_first: bool) -> np.ndarray:
    """What one component adds along x and along y."""
    angle = 0.0 if piece.turn is None else piece.turn
    own, other = piece.values * np.cos(angle), piece.values * np.sin(angle)
    return np.array([own, other] if is_first else [-other, own])
