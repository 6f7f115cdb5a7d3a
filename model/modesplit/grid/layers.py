"""The layers at rest. In motion each is its resting thickness times the stretch 1 + η/H."""

from dataclasses import dataclass

import numpy as np

from modesplit.grid.mesh import Mesh, compact, neighbour
from modesplit.memory import aligned
from modesplit.settings import Settings


@dataclass(frozen=True)
class Layers:
    """Resting thicknesses, zero on land, of the cells and of their lower faces in x and y."""

    count: int
    interfaces: np.ndarray
    thickness: np.ndarray
    face_thickness: tuple[np.ndarray, ...]

    def every_level(self, field: np.ndarray) -> np.ndarray:
        """A read-only view of a compact field with all its levels."""
        return np.broadcast_to(field, (self.count, field.shape[1]))

    def total(self, field: np.ndarray) -> np.ndarray:
        """The sum of a field over the column."""
        return aligned(self.every_level(field).sum(axis=0, keepdims=True))

    def heights(self) -> np.ndarray:
        """The resting height of each cell's centre."""
        thickness = self.every_level(self.thickness)
        return thickness / 2 - np.cumsum(thickness, axis=0)

    def merged(self) -> "Layers":
        """The whole column as one layer, whose faces are as deep as the layers' faces together."""
        faces = tuple(self.total(face) for face in self.face_thickness)
        return Layers(1, self.interfaces[[0, -1]], self.total(self.thickness), faces)


def make_layers(settings: Settings, mesh: Mesh) -> Layers:
    """Equal layers over a flat bottom."""
    count, depth = settings.grid.nz, settings.domain.depth
    thickness = mesh.padded(depth / count)
    faces = tuple(
        compact(mesh.wrapped(np.minimum(thickness, neighbour(thickness, -offset))))
        for offset in mesh.offsets
    )
    return Layers(count, np.linspace(0, -depth, count + 1), thickness, faces)
