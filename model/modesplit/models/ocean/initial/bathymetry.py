"""The basin's shape, from a file, from the case, or flat."""

import numpy as np

from modesplit.errors import InputError
from modesplit.grid.geometry import Geometry
from modesplit.grid.layers import make_layers
from modesplit.grid.mesh import Mesh, block_of
from modesplit.grid.open_edges import open_edges_of
from modesplit.io.grids.curvilinear import INSIDE
from modesplit.io.grids.reading import grid_of
from modesplit.models.ocean.initial.setup import Field, Points
from modesplit.parallel import ALONE, Team
from modesplit.settings import Settings


def make_geometry(
    settings: Settings, case_depth: Field | None = None, team: Team = ALONE
) -> Geometry:
    """The grid over the bottom that the settings describe."""
    mesh, domain = Mesh(settings, block_of(settings, team)), settings.domain
    grid = grid_of(settings)
    if domain.bathymetry:
        from modesplit.io.data.bathymetry import read_depth
        from modesplit.io.data.space.target import Target

        depth = mesh.padded(read_depth(settings, Target(mesh.whole_axes, mesh.block)))
        deepest = 0.0
    elif grid and grid.depth is not None:
        from modesplit.io.grids.bottom import depth_of

        depth, deepest = mesh.padded(depth_of(settings, grid)[_held(mesh)]), 0.0
    else:
        points = Points(
            mesh.axes["x"][None, None], mesh.axes["y"][None, :, None], np.zeros((1, 1, 1))
        )
        depth, deepest = (
            mesh.padded(case_depth(points) if case_depth else domain.depth),
            domain.depth,
        )
    if grid:
        depth *= mesh.padded(grid.wet[INSIDE][_held(mesh)])
    if (highest := team.largest(-depth)) > 0:
        place = mesh.place_of_largest("depth", -mesh.interior(depth)[0])
        raise InputError(
            f"parameters: depth: is {-highest:g} at {place}; it is positive down, and 0 on land"
        )
    if not team.any(depth.any()):
        raise InputError("parameters: depth: is 0 everywhere, so the basin holds no water")
    for edge in open_edges_of(mesh, depth):
        if not team.any(len(edge.cells) > 0):
            raise InputError(
                f"domain.open_edges: the {edge.name} edge is all land, so it cannot be open; "
                "leave it out"
            )
    layers = make_layers(settings.grid, mesh, depth, max(deepest, team.largest(depth)))
    return Geometry(mesh, layers, no_slip=settings.physics.slip == "no_slip")


def _held(mesh: Mesh) -> tuple[slice, slice]:
    return mesh.block.held("y"), mesh.block.held("x")
