"""Fields and sums that are derived from a state when it is written."""

import numpy as np

from modesplit.grid.mesh import neighbour, quotient
from modesplit.grid.slabs import levels_of, slabs_of
from modesplit.models.ocean.diagnostics.flow import whole_flow
from modesplit.models.ocean.state import OceanState
from modesplit.models.ocean.workspace import Workspace
from modesplit.parallel import Piece


def upward_velocity(work: Workspace, state: OceanState) -> np.ndarray:
    """w = ω + ∂z/∂t + u·∇z on each interface, whose height is z and which water crosses at ω."""
    geometry, flow, stretch = work.geometry, whole_flow(work, state), work.stretch_of(state)
    layers, mesh = geometry.layers, geometry.mesh
    velocity, outflow = flow.transports.down, layers.every_level(flow.outflow)
    np.negative(velocity, out=velocity)
    lost = np.zeros(mesh.size)
    for level in reversed(range(layers.count)):
        lost += outflow[level]
        velocity[level] -= lost
    thickness, depth = layers.every_level(layers.thickness), np.zeros(mesh.size)
    faces = [layers.every_level(face) for face in layers.face_thickness]
    stretches = [(stretch[0] + neighbour(stretch[0], -along)) / 2 for along in mesh.offsets]
    # A z-star cell has a level floor. A flat bottom must not get a slope from rounding either.
    floor_slopes = work.settings.grid.vertical == "sigma" and geometry.is_uneven
    above: list[np.ndarray] = []
    for interface in range(layers.count + 1):
        level, floor = min(interface, layers.count - 1), interface == layers.count
        height = work.eta_of(state)[0] - stretch[0] * depth
        below = [
            quotient(flux[level], face[level] * face_stretch)
            for flux, face, face_stretch in zip(flow.transports, faces, stretches, strict=False)
        ]
        for along, face, upper, lower in zip(
            mesh.offsets, faces, above or below, below, strict=True
        ):
            slopes = floor_slopes if floor else face[level] > 0
            climb = (lower + upper) / 2 * slopes * (height - neighbour(height, -along))
            velocity[interface] += (climb + neighbour(climb, along)) / 2
        above, depth = below, depth + thickness[level]
    velocity /= geometry.area
    return mesh.interior(velocity)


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
    geometry, mesh, total = work.geometry, work.geometry.mesh, 0.0
    lengths = [mesh.face_sizes(direction)[direction] / 2 for direction in range(2)]
    weight = mesh.interior(work.stretch_of(state) / np.multiply(*mesh.sizes(-0.5, -0.5)))
    if mesh.reaches_open("south"):  # A corner on an open edge has ghosts on one side.
        weight[:, 0] = 0.0
    if mesh.reaches_open("west"):
        weight[:, :, 0] = 0.0
    for levels in slabs_of(geometry):
        circulation, thickness = 0.0, np.inf
        for direction, component in enumerate(geometry.components):
            velocity, across = state.velocity[direction][levels], mesh.offsets[1 - direction]
            behind = neighbour(velocity, -component.to_face) if component.to_face else velocity
            along_path = (velocity + behind) * lengths[direction]
            circulation = (along_path - neighbour(along_path, -across)) - circulation
            face = levels_of(geometry.layers.face_thickness[direction], levels)
            thickness = np.minimum(thickness, np.minimum(face, neighbour(face, -across)))
        squares = np.square(mesh.interior(np.asarray(circulation)))
        total += (squares * (mesh.interior(np.asarray(thickness)) * weight)).sum(dtype=float)
    return float(mesh.team.sum(total) / 2)


def flushing_rates(
    work: Workspace, state: OceanState, horizontal: bool = True, vertical: bool = True
) -> np.ndarray:
    """|u|/Δx + |v|/Δy + |w|/Δz in each cell, or one part of it. It is 0 in the halo."""
    geometry, mesh = work.geometry, work.geometry.mesh
    x_flux, y_flux, down = (np.abs(flux, out=flux) for flux in whole_flow(work, state).transports)
    rates = mesh.zeros(geometry.layers.count)
    for levels in slabs_of(geometry):
        through = (down[levels] + down[1:][levels]) * vertical
        for flux, along, cells in zip(
            (x_flux, y_flux), mesh.offsets, mesh.block.cells[::-1], strict=True
        ):
            if horizontal and cells > 1:
                through += flux[levels] + neighbour(flux[levels], along)
        volume = 2 * (geometry.area * levels_of(geometry.layers.thickness, levels)) * state.stretch
        mesh.interior(rates[levels])[...] = mesh.interior(quotient(through, volume))
    return rates
