"""The ocean's velocity points."""

from collections.abc import Mapping

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.settings import Staggering
from modesplit.statistics.flow import Flow

NO_SPECTRUM = (
    "the statistics have no kinetic energy spectrum, since the cells' widths differ by more than a "
    "factor of two, so a wave on the grid has no one wavelength."
)


def has_even_cells(geometry: Geometry) -> bool:
    """Whether the grid is regular, or its widths in each direction are within a factor of two."""
    mesh = geometry.mesh
    if mesh.spherical or mesh.metrics.is_uniform:
        return True
    widths = [mesh.interior(size) for size in mesh.sizes()]
    return all(mesh.team.largest(own) <= -2 * mesh.team.largest(-own) for own in widths)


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
    return Flow(mesh.block, axes, shares, (ny * dy, nx * dx), has_even_cells(geometry))
