"""Fields and sums that are derived from a state when it is written."""

import numpy as np

from modesplit.grid.mesh import neighbour, quotient
from modesplit.ocean.flow import whole_flow
from modesplit.ocean.state import OceanState
from modesplit.ocean.workspace import Workspace
from modesplit.ranks import Piece


def upward_velocity(work: Workspace, state: OceanState) -> np.ndarray:
    """w = the flow across an interface, plus the interface's rise as seen from the flow."""
    geometry, flow, stretch = work.geometry, whole_flow(work, state), work.stretch_of(state)
    layers, mesh = geometry.layers, geometry.mesh
    velocity = -flow.transports.down
    velocity[:-1] -= np.cumsum(layers.every_level(flow.outflow)[::-1], axis=0)[::-1]
    depths = np.cumsum(np.concatenate([work.flat, layers.every_level(layers.thickness)]), axis=0)
    height = work.eta_of(state) - stretch * depths
    for along, flux, face in zip(
        mesh.offsets, flow.transports, layers.face_thickness, strict=False
    ):
        per_height = quotient(flux, face * (stretch + neighbour(stretch, -along)) / 2)
        per_height = np.concatenate([per_height[:1], per_height, per_height[-1:]])
        per_height = (per_height[1:] + per_height[:-1]) / 2
        per_height[:-1] *= face > 0
        per_height[-1] *= work.settings.grid.vertical == "sigma"  # A z-star cell has a level floor.
        climb = per_height * (height - neighbour(height, -along))
        velocity += (climb + neighbour(climb, along)) / 2
    return mesh.interior(velocity / geometry.area)


def stream_function(work: Workspace, state: OceanState) -> np.ndarray:
    """ψ at the corners, with depth-integrated u = −∂ψ/∂y, and zero at the south-western one.

    It is summed along the southern edge and then northward. The flow's divergent part, which is
    small once the surface is steady, makes it depend on that path.
    """
    mesh, transport = work.geometry.mesh, work.geometry.mesh.zeros(2)
    work.set_transport(state, transport)
    eastward, northward = mesh.interior(transport, ("y_f", "x_f"))
    # The leader sums the whole plane, in the order of a serial run.
    corners, block, whole = ("y_f", "x_f"), mesh.block, np.empty(0)
    pieces = [Piece(flux, corners) for flux in (eastward, northward)]
    if joined := [slab for piece in pieces for _, slab in block.collect(piece)]:
        eastward, northward = joined
        southern = np.cumsum(northward[0]) - northward[0]
        whole = southern - (np.cumsum(eastward, axis=0) - eastward)
    return block.spread(lambda _: whole, block.whole_shape(pieces[0]), corners)


def enstrophy(work: Workspace, state: OceanState) -> float:
    """½ ∫ ζ² dV, from the circulation around the corners that have water on all sides."""
    geometry, mesh = work.geometry, work.geometry.mesh
    circulation, thickness = 0.0, np.inf
    for direction, (velocity, component) in enumerate(
        zip(state.velocity, geometry.components, strict=True)
    ):
        on_faces = (velocity + neighbour(velocity, -component.to_face)) / 2
        along_path, across = (
            on_faces * mesh.sizes(-direction / 2)[direction],
            mesh.offsets[1 - direction],
        )
        circulation = (along_path - neighbour(along_path, -across)) - circulation
        face = geometry.layers.face_thickness[direction]
        thickness = np.minimum(thickness, np.minimum(face, neighbour(face, -across)))
    area = np.multiply(*mesh.sizes(-0.5))
    squares = mesh.interior(np.square(circulation) / area * thickness * work.stretch_of(state))
    return float(mesh.team.sum(squares.sum()) / 2)


def flushing_rate(work: Workspace, state: OceanState) -> float:
    """|u|/Δx + |v|/Δy + |w|/Δz where it is largest."""
    geometry, mesh = work.geometry, work.geometry.mesh
    x_flux, y_flux, down = (np.abs(flux) for flux in whole_flow(work, state).transports)
    through = down[:-1] + down[1:]
    for flux, along, cells in zip(
        (x_flux, y_flux), mesh.offsets, mesh.block.cells[::-1], strict=True
    ):
        if cells > 1:
            through += flux + neighbour(flux, along)
    volume = 2 * geometry.volume_of("temperature") * state.stretch
    return mesh.team.largest(mesh.interior(quotient(through, volume)))
