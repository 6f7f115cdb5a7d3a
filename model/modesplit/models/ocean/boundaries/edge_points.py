"""This rank's wet points along all the open edges, laid end to end."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import quotient
from modesplit.grid.open_edges import OpenEdge
from modesplit.models.ocean.initial.setup import Points
from modesplit.settings import Staggering


class EdgePoints:
    """Where the outside values of each field stand. `spans` has each edge's part, by its name."""

    def __init__(self, geometry: Geometry, edges: Sequence[OpenEdge]) -> None:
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
        return np.concatenate(own)

    def take(self, name: str, field: np.ndarray) -> np.ndarray:
        """A field's values at the points, as [level, point]."""
        return np.array(field[:, self.of(name)], dtype=np.float64)

    def at_faces(self, field: np.ndarray) -> np.ndarray:
        """A field of the centres, continued linearly to the edges where the next cell is wet."""
        cells = self.of("eta")
        inner = np.concatenate([edge.cells - edge.outward for edge in self.edges])
        mesh = self.geometry.mesh
        has_slope = self.geometry.depth[0, inner] > 0
        for edge in self.edges:  # Across a single cell, the next one is a ghost.
            has_slope[self.spans[edge.name]] &= mesh.block.cells[1 - edge.direction] > 1
        step = np.where(has_slope, field[:, cells] - field[:, inner], 0.0)
        return np.asarray(field[:, cells] + step / 2)

    def places(self, name: str) -> Points:
        """Where on the edges a field of the surface stands, as a case's formulas take that."""
        axes, horizontal = self.geometry.axes, self.geometry.horizontal_dimensions(name)
        places = np.zeros((2, self.count))
        for edge in self.edges:
            own = places[:, self.spans[edge.name]]
            own[edge.direction] = axes["xy"[edge.direction] + "_f"][0 if edge.sign < 0 else -1]
            own[1 - edge.direction] = axes[horizontal[edge.direction]][edge.positions]
        return Points(places[None, :1], places[None, 1:], np.zeros((1, 1, 1)))

    def depth_mean(self, name: str, layered: np.ndarray) -> np.ndarray:
        """The mean of [..., level, point] over the resting layers."""
        volume = self.take(name, self.geometry.layers.every_level(self.geometry.volume_of(name)))
        # Python's sum adds the levels in their order, however many points a rank has.
        total = sum(layered[..., level, :] * own for level, own in enumerate(volume))
        return quotient(total, sum(volume, np.zeros(self.count)))
