"""Pointwise operators on rows, named by where their result lives. See `geometry` for offsets."""

from modesplit.grid.geometry import Component
from modesplit.kernels import Row, inlined


@inlined
def mean_below(values: Row, i: int, offset: int) -> float:
    """The mean of a point and the one an offset before it."""
    return 0.5 * (values[i] + values[i - offset])


@inlined
def point_to_face(velocity: Row, i: int, component: Component) -> float:
    """A face's velocity."""
    return velocity[i] if component.to_face == 0 else mean_below(velocity, i, component.to_face)


@inlined
def faces_to_point(lower: Row, upper: Row, faces: Row, i: int, component: Component) -> float:
    """A gradient at a velocity point, from the differences across faces."""
    if component.to_face == 0:
        return lower[i] * faces[i]
    return lower[i] * faces[i] + upper[i] * faces[i + component.to_face]


@inlined
def gradient_at_point(lower: Row, upper: Row, centres: Row, i: int, component: Component) -> float:
    """The gradient of a centred field at a velocity point."""
    below = lower[i] * (centres[i] - centres[i - component.along])
    if component.to_face == 0:
        return below
    return below + upper[i] * (centres[i + component.along] - centres[i])


@inlined
def coriolis_at_point(
    rotation: Row, volume: Row, velocity: Row, i: int, component: Component
) -> float:
    """fv or −fu, from the other component's volume and velocity (Sadourny 1975, energy form)."""
    return _coriolis(rotation, volume, velocity, i, component)


@inlined
def coriolis_of_flux(rotation: Row, flux: Row, i: int, component: Component) -> float:
    """The same, from their product."""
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
    """What leaves a cell through its four sides."""
    return (x_flux[i + 1] - x_flux[i]) + (y_flux[i + stride] - y_flux[i])


@inlined
def is_stepped(component: Component) -> bool:
    """Whether points weigh their two faces differently at each level, as on an uneven A grid.

    The shear then carries a net flux across a face, although its mean at each point is zero.
    """
    return component.to_face > 0 and len(component.face_area) > 1
