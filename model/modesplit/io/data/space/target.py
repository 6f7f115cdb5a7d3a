"""The model's grid, as the readers of data need it."""

import hashlib
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modesplit.io.grids.curvilinear import INSIDE
from modesplit.io.grids.reading import grid_of
from modesplit.io.s_coordinate import Sigma
from modesplit.parallel import Block
from modesplit.settings import Settings


class Places(NamedTuple):
    """The true positions of all a grid's centres, as [j, i].

    `angle` runs anticlockwise from the east to the grid's x axis, in radians.
    """

    x: np.ndarray
    y: np.ndarray
    in_degrees: bool
    angle: np.ndarray

    @property
    def digest(self) -> str:
        """A short text that differs between grids."""
        return f"{self.x.shape} {hashlib.sha256(self.x.tobytes() + self.y.tobytes()).hexdigest()}"


def places_of(settings: Settings, axes: Mapping[str, np.ndarray]) -> Places:
    """Those of `grid.file`, or else those that the grid's axes give."""
    if (grid := grid_of(settings)) is not None:
        centres = grid.centres[INSIDE]
        return Places(centres.real, centres.imag, grid.is_geographic, grid.angle[INSIDE])
    x, y = np.meshgrid(axes["x"], axes["y"])
    return Places(x, y, is_geographic(settings), np.zeros(x.shape))


def is_geographic(settings: Settings) -> bool:
    """Whether the grid's positions are longitudes and latitudes."""
    grid = grid_of(settings)
    return settings.grid.coordinates == "spherical" if grid is None else grid.is_geographic


class Target(NamedTuple):
    """The grid that fields are brought to. `axes` are those of the whole grid.

    `wet` covers the block's cells and one ring more; outside it, missing values are read as 0.
    `heights` are those of the block's cells, where they differ from the axis z, and `depth` is
    that of its columns. `s_centres` are the levels of an s-coordinate.
    """

    axes: Mapping[str, np.ndarray]
    block: Block
    wet: np.ndarray | None = None
    heights: np.ndarray | None = None
    depth: np.ndarray | None = None
    s_centres: Sigma | None = None
