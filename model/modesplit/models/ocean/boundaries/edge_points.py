"""This rank's wet points along all the open edges, laid end to end."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Protocol

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import quotient
from modesplit.settings import Staggering


class Edge(Protocol):
    """What the outside needs to know of an open edge."""

    @property
    def name(self) -> str: ...
    @property
    def direction(self) -> int: ...
    @property
    def cells(self) -> np.ndarray: ...
    @property
    def faces(self) -> np.ndarray: ...


class EdgePoints:
    """Where the outside values of each field stand. `spans` has each edge's part, by its name."""

    def __init__(self, geometry: Geometry, edges: Sequence[Edge]) -> None:
        self.geometry, self.edges = geometry, list(edges)
        ends = [0, *accumulate(len(edge.cells) for edge in edges)]
        self.count = ends[-1]
        self.spans = {edge.name: slice(*ends[n : n + 2]) for n, edge in enumerate(edges)}

    def of(self, name: str) -> np.ndarray:
        """A field's flat indices: the edge's faces for the C grid's normal flow, else its cells."""
        on_faces = self.geometry.mesh.staggering is Staggering.C
        own = [
            edge.faces if on_faces and name == "uv"[edge.direction] else edge.cells
            for edge in self.edges
        ]
        return np.concatenate([np.zeros(0, int), *own])

    def take(self, name: str, field: np.ndarray) -> np.ndarray:
        """A field's values at the points, as [level, point]."""
        return np.array(field[:, self.of(name)], dtype=np.float64)

    def depth_mean(self, name: str, layered: np.ndarray) -> np.ndarray:
        """The mean of [..., level, point] over the resting layers."""
        volume = self.take(name, self.geometry.layers.every_level(self.geometry.volume_of(name)))
        # Python's sum adds the levels in their order, however many points a rank has.
        total = sum(layered[..., level, :] * own for level, own in enumerate(volume))
        return quotient(total, sum(volume, np.zeros(self.count)))
