"""Operators at one point of a row, each named by where its result lives.

This is the one drawing of the staggered indexing. A cell shares its index i with its western face,
its southern face and its south-western corner. Adding 1 moves east, and adding `stride` north:

                C grid                                   A grid

        +--- v[i + stride] ---+                 +--- face i + stride ---+
        |                     |                 |                       |
       u[i]     η[i], q[i]   u[i + 1]         face i    η[i], q[i]    face i + 1
        |                     |                 |       u[i], v[i]      |
     corner i ---- v[i] ------+                 +------- face i --------+

Level k = 0 is the top one. A cell's floor is the interface between levels k and k + 1.

Each velocity `Component` holds offsets in place of a direction and a staggering. `along` is 1 for
u and `stride` for v, and "across" is the other of the two:

               C grid   A grid
    to_face    0        along    The velocity on face i is the mean of points i and i − to_face.
    shift      along    0        Point i's control volume is half of cells i and i − shift.
    side       across   0        The other component's points lie at i and i + side, and at
                                 `shift` before each of these.

The mean of a value with itself is exact, so most operators need not ask which grid they are on.
In the equations here and elsewhere, δa[i] = a[i] − a[i − along] is a difference across face i.
"""

from modesplit.grid.geometry import Component
from modesplit.kernels import Row, inlined


@inlined
def mean_below(values: Row, i: int, offset: int) -> float:
    """½ (a[i] + a[i − offset]), such as the mean of two centres on the face between them."""
    return 0.5 * (values[i] + values[i - offset])


@inlined
def point_to_face(velocity: Row, i: int, component: Component) -> float:
    """The velocity on a face: ½ (u[i] + u[i − to_face])."""
    return velocity[i] if component.to_face == 0 else mean_below(velocity, i, component.to_face)


@inlined
def faces_to_point(lower: Row, upper: Row, faces: Row, i: int, component: Component) -> float:
    """A gradient at a velocity point, from the differences δa in `faces`.

        ∂a/∂x = lower[i] δa[i] + upper[i] δa[i + to_face]

    The weights are the component's. On the C grid they are 1/Δx and 0.
    """
    if component.to_face == 0:
        return lower[i] * faces[i]
    return lower[i] * faces[i] + upper[i] * faces[i + component.to_face]


@inlined
def gradient_at_point(lower: Row, upper: Row, centres: Row, i: int, component: Component) -> float:
    """The gradient of a centred field a at a velocity point.

    ∂a/∂x = lower[i] (a[i] − a[i − along]) + upper[i] (a[i + along] − a[i])
    """
    below = lower[i] * (centres[i] - centres[i - component.along])
    if component.to_face == 0:
        return below
    return below + upper[i] * (centres[i + component.along] - centres[i])


@inlined
def coriolis_at_point(
    rotation: Row, volume: Row, velocity: Row, i: int, component: Component
) -> float:
    """The Coriolis force, fv or −fu, in the energy-conserving form of Sadourny (1975).

        force = r[i] (M[i] + M[i − shift]) + r[i + side] (M[i + side] + M[i + side − shift])

    M is the other component's volume × velocity. The `rotation` r is ±f / 4V, where V is the volume
    at the place where the two components meet.
    """
    return _coriolis(rotation, volume, velocity, i, component)


@inlined
def coriolis_of_flux(rotation: Row, flux: Row, i: int, component: Component) -> float:
    """`coriolis_at_point`, where `flux` is already the product M."""
    return _coriolis(rotation, None, flux, i, component)


@inlined
def _coriolis(
    rotation: Row, volume: Row | None, velocity: Row, i: int, component: Component
) -> float:
    shift, side, own = component.shift, component.side, _times(volume, velocity, i)
    if side == 0:
        return 4.0 * rotation[i] * own
    near = own + _times(volume, velocity, i - shift)
    far = _times(volume, velocity, i + side) + _times(volume, velocity, i + side - shift)
    return rotation[i] * near + rotation[i + side] * far


@inlined
def _times(factor: Row | None, values: Row, i: int) -> float:
    if factor is None:
        return values[i]
    return factor[i] * values[i]


@inlined
def outflow_at_centre(x_flux: Row, y_flux: Row, i: int, stride: int) -> float:
    """What leaves a cell through its sides: (Fx[i + 1] − Fx[i]) + (Fy[i + stride] − Fy[i])."""
    return (x_flux[i + 1] - x_flux[i]) + (y_flux[i + stride] - y_flux[i])


@inlined
def is_stepped(component: Component) -> bool:
    """Whether points weigh their two faces differently at each level, as on an uneven A grid.

    The shear then carries a net flux across a face, although its mean at each point is zero.
    """
    return component.to_face > 0 and len(component.face_area) > 1
