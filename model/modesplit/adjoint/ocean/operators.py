"""The operators of `grid` for one layer, as formulas."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from modesplit.adjoint.calculus.expressions import ZERO, Expression
from modesplit.adjoint.calculus.plane import Plane
from modesplit.grid.face_values import FaceScheme, centred_value, with_remainder
from modesplit.grid.geometry import Cells, Geometry
from modesplit.grid.mesh import neighbour

Pair = Sequence[Expression]  # In x and in y.


def mean_below(values: Expression, offset: int) -> Expression:
    """The mean of a point and the one an offset before it."""
    return 0.5 * (values + values.at(-offset)) if offset else values


def _as_formulas(plane: Plane, coefficients: Any) -> Any:
    fields = (plane.fixed(e) if isinstance(e, np.ndarray) else e for e in coefficients)
    return coefficients._make(fields)


class Basin:
    """With one layer, the columns are the layer, and the depth-mean flow is the velocity."""

    def __init__(self, plane: Plane, geometry: Geometry, gravity: float) -> None:
        self.offsets, self._gravity = geometry.mesh.offsets, gravity
        self.components = [_as_formulas(plane, each) for each in geometry.components]
        self.wet = [plane.fixed(each.volume > 0) for each in geometry.components]
        self.inverse_depth = plane.fixed(geometry.inverse_depth)
        self.tracer_volumes = Volumes(plane, geometry.tracer_cells)
        self.velocity_volumes = [Volumes(plane, cells) for cells in geometry.velocity_cells]

    def stretch(self, eta: Expression) -> Expression:
        """1 + η/H."""
        return 1 + eta * self.inverse_depth

    def flux(self, eta: Expression, flow: Pair) -> Pair:
        """The volume flux through the faces."""
        return [
            (own.face_area + own.width * mean_below(eta, own.along))
            * mean_below(speed, own.to_face)
            for own, speed in zip(self.components, flow, strict=True)
        ]

    def outflow(self, flux: Pair) -> Expression:
        """What leaves a cell through its four sides."""
        return (flux[0].at(1) - flux[0]) + (flux[1].at(self.offsets[1]) - flux[1])

    def rise(self, flux: Pair, inflow: Expression) -> Expression:
        """∂η/∂t."""
        return inflow - self.tracer_volumes.cells.inverse_area * self.outflow(flux)

    def gradient(self, direction: int, difference: Expression) -> Expression:
        """At a velocity point, from the differences across the faces."""
        own = self.components[direction]
        above = own.upper * difference.at(own.to_face) if own.to_face else ZERO
        return own.lower * difference + above

    def slope_force(self, direction: int, eta: Expression) -> Expression:
        """−g ∇η."""
        return -self._gravity * self.gradient(direction, eta - eta.at(-self.offsets[direction]))

    def turning(self, direction: int, flow: Pair, rotation: Expression | None = None) -> Expression:
        """fv or −fu, or the same with another rate in place of f."""
        own = self.components[direction]
        rotation = own.rotation if rotation is None else rotation
        turned = self.components[1 - direction].volume * flow[1 - direction]
        if own.side == 0:
            return 4.0 * rotation * turned
        near = rotation * (turned + turned.at(-own.shift))
        return near + near.at(own.side)


class Volumes:
    """A field's control volumes, and what crosses their faces."""

    def __init__(self, plane: Plane, cells: Cells) -> None:
        self.cells = _as_formulas(plane, cells)
        self._offsets, wet = (1, cells.stride), cells.thickness > 0
        self.inverse_volume = plane.fixed(cells.inverse_area * cells.inverse_thickness)
        # Whether the two cells before a face are water, and the two after it.
        self._open = [
            [plane.fixed(neighbour(wet, n * by) & neighbour(wet, (n + 1) * by)) for n in (-2, 0)]
            for by in self._offsets
        ]

    def around(self, centred: Expression) -> Expression:
        """A value of the cells, in these volumes."""
        return mean_below(centred, self.cells.shift)

    def advected(
        self, scheme: FaceScheme, carrier: Pair, centre: Expression, lagged: Expression
    ) -> Pair:
        """The fluxes of a scheme whose stencil has at most four cells."""
        fluxes = []
        for by, (before, after), whole in zip(self._offsets, self._open, carrier, strict=True):
            now, earlier = (
                (ZERO, before * step.at(-by), step, after * step.at(by), ZERO)
                for step in (field - field.at(-by) for field in (centre, lagged))
            )
            volume, value = self.around(whole), centred_value(scheme, mean_below(centre, by), now)
            fluxes.append(with_remainder(scheme, volume * value, volume, earlier))
        return fluxes

    def mixed(self, coefficient: Expression, stretch: Expression, field: Expression) -> Pair:
        """The fluxes of Laplacian mixing."""
        mixing = self.around(coefficient) * self.around(stretch)
        openings = self.cells.opening_x, self.cells.opening_y
        return [
            mean_below(mixing, by) * opening * (field.at(-by) - field)
            for by, opening in zip(self._offsets, openings, strict=True)
        ]
