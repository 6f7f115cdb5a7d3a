"""A point of a field, as messages and files name it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modesplit.parallel import Block

_DEGREES = {"x": "degrees east", "y": "degrees north"}


class Place(NamedTuple):
    """`position` has x, y and z, and `indices` has i, j and k, as far as the field has those axes.

    `water_depth` is that of the whole column at rest, where the bottom is uneven.
    """

    field: str
    position: Mapping[str, float] = {}
    indices: Mapping[str, int] = {}
    spherical: bool = False
    water_depth: float | None = None

    def __str__(self) -> str:
        units = _DEGREES if self.spherical else {}
        position = ", ".join(
            f"{axis} = {value:g} {units.get(axis, 'm')}" for axis, value in self.position.items()
        )
        index = ", ".join(f"{letter} = {number}" for letter, number in self.indices.items())
        depth = f" in water {self.water_depth:.4g} m deep" if self.water_depth else ""
        # A whole level is named by its height alone.
        return f"{position}{depth} ({index})" if "i" in self.indices else position


def place_of_largest(
    field: str,
    values: np.ndarray,
    axes: Mapping[str, np.ndarray],
    block: Block,
    heights: np.ndarray | None = None,
    depths: np.ndarray | None = None,
) -> Place:
    """Find where the ranks' values are largest. Of equal values, the first in the grid is taken.

    Parameters
    ----------
    field
        The name of the field that the values belong to.
    values
        This rank's share of them. NaN counts as the largest.
    axes
        The coordinates of the whole grid along each of the values' dimensions, in their order.
    block
        This rank's share of the grid.
    heights, depths
        The true height of each point and the depth of its column, which broadcast to the values.
    """
    local = tuple(map(int, np.unravel_index(values.argmax(), values.shape)))
    starts = (block.held(axis).start or 0 for axis in axes)
    height, depth = (
        None if each is None else float(np.broadcast_to(each, values.shape)[local])
        for each in (heights, depths)
    )
    whole: Sequence[int] = [start + n for start, n in zip(starts, local, strict=True)]
    own = -float(np.nan_to_num(values[local], nan=np.inf)), whole, height, depth
    _, whole, height, depth = min(block.team.everyone(own), key=lambda found: found[:2])
    points = list(zip(axes, whole, strict=True))[::-1]
    position = {axis[0]: float(axes[axis][n]) for axis, n in points}
    if height is not None:
        position["z"] = height
    return Place(field, position, dict(zip("ijk", whole[::-1], strict=False)), water_depth=depth)
