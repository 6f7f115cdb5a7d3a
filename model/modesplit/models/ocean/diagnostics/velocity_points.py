"""The ocean's velocity points."""

from collections.abc import Mapping

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.settings import Staggering
from modesplit.statistics.flow import Flow


def flow_on(geometry: Geometry, axes: Mapping[str, tuple[str, ...]]) -> Flow:
    """Points count by their volume at rest. On a sphere, the extent in x is that of a mean row."""
    mesh, cells = geometry.mesh, geometry.volume_of("temperature")
    total = mesh.team.sum(geometry.own_points("temperature", cells).sum())
    shares = {
        name: geometry.own_points(
            name, geometry.volume_of(name) if mesh.staggering is Staggering.C else cells
        )
        / total
        for name in ("u", "v")
    }
    ny, nx = mesh.block.cells
    dx, dy = (
        float(mesh.team.sum(np.sum(mesh.interior(size)))) / (nx * ny) for size in mesh.sizes()
    )
    return Flow(mesh.block, axes, shares, (ny * dy, nx * dx))
