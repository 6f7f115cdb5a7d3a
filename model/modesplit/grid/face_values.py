"""The advection schemes: a field's value on a face, as a centred value plus an upwind remainder.

Both are built from the differences across the nearest faces. A difference that touches land counts
as zero, so the order falls beside it.

The equations call the five differences δ₋₂, δ₋₁, δ₀, δ₁ and δ₂, where δ₀ is the face's own. U is
the volume flux, and F the centred flux. A remainder's constant factor is the scheme's `upwinding`,
so a stage can leave the remainder out without a kernel of its own.
"""

from typing import Any, NamedTuple

from modesplit.kernels import by_kind, callable_in_kernels, where

# Differences across five faces in a row. The middle one is the face's own.
Differences = tuple[float, float, float, float, float]


class Centered2(NamedTuple):
    """The mean of the two cells."""


class Upwind1(NamedTuple):
    """The donor cell. Its centred partner is of second order."""

    upwinding: float = 1 / 2


class FourCells(NamedTuple):
    """The linear schemes on four cells, which differ in two weights and so share their kernels.

    If the weights are equal, the value is the mean less twice that weight times the curvature in
    the donor cell.
    """

    curvature: float
    upwinding: float


class Superbee(NamedTuple):
    """Roe (1986). Its centred partner is of second order."""

    upwinding: float = 1 / 2


class Weno5(NamedTuple):
    """The smoothness of Jiang and Shu (1996), with the weights of Borges et al. (2008).

    Its centred partner is of sixth order.
    """

    upwinding: float = 1.0


FaceScheme = Centered2 | Upwind1 | FourCells | Superbee | Weno5
# The schemes that leave the time step to the stepper. `forward_advection` has the others.
SCHEMES: dict[str, FaceScheme] = {
    "centered2": Centered2(),
    "centered4": FourCells(curvature=1 / 12, upwinding=0.0),
    "upwind1": Upwind1(),
    "upwind3": FourCells(curvature=1 / 12, upwinding=1 / 12),
    "quick": FourCells(curvature=1 / 16, upwinding=1 / 16),  # Leonard (1979).
    "superbee": Superbee(),
    "weno5": Weno5(),
}


def with_upwinding(scheme: FaceScheme, share: float) -> FaceScheme:
    """A scheme with some share of its upwind remainder. With none, it is its centred partner."""
    if isinstance(scheme, Centered2):
        return scheme
    return scheme._replace(upwinding=share * scheme.upwinding)


def _second_order(_scheme: FaceScheme, mean: float, _steps: Differences) -> float:
    return mean


def _four_cells(scheme: FourCells, mean: float, steps: Differences) -> float:
    """mean + curvature × (δ₋₁ − δ₁), which is of fourth order if the weight is 1/12."""
    _, before, _, after, _ = steps
    return mean + (before - after) * scheme.curvature


def _sixth_order(_scheme: FaceScheme, mean: float, steps: Differences) -> float:
    """mean + 7 (δ₋₁ − δ₁) / 60 − (δ₋₂ − δ₂) / 60."""
    far_before, before, _, after, far_after = steps
    return mean + ((before - after) * (7 / 60) - (far_before - far_after) * (1 / 60))


def _upwind1(scheme: Upwind1, flux: float, volume: float, steps: Differences) -> float:
    """F − |U| δ₀ / 2."""
    _, _, across, _, _ = steps
    return flux - abs(volume) * scheme.upwinding * across


def _third_difference(scheme: FourCells, flux: float, volume: float, steps: Differences) -> float:
    """F + upwinding × |U| (δ₋₁ − 2 δ₀ + δ₁)."""
    _, before, across, after, _ = steps
    return flux + abs(volume) * ((before - across) + (after - across)) * scheme.upwinding


def _superbee(scheme: Superbee, flux: float, volume: float, steps: Differences) -> float:
    """F + |U| (ψ(r) − 1) δ₀ / 2."""
    _, before, across, _, _ = _downstream(volume, steps)
    return flux + abs(volume) * scheme.upwinding * (superbee_slope(before, across) - across)


def superbee_slope(before: float, across: float) -> float:
    """ψ(r) δ₀, where r is the upstream difference over δ₀.

    ψ(r) = max(0, min(2r, 1), min(r, 2))
    """
    behind, own = abs(before), abs(across)
    first, second = _least(2.0 * behind, own), _least(behind, 2.0 * own)
    slope = where(first > second, first, second)
    return where(before * across > 0.0, where(across > 0.0, slope, -slope), 0.0)


def _weno5(scheme: Weno5, flux: float, volume: float, steps: Differences) -> float:
    """F + |U| (the weighted mean of three parabolas' values − the sixth-order value).

    The weights are (0.1, 0.6, 0.3) × (1 + (τ / β)²), from the farthest upstream parabola to the
    nearest. β is a parabola's roughness, and τ the difference between the outer two.
    """
    a, b, c, d, e = _downstream(volume, steps)
    far = 13 / 12 * (b - a) ** 2 + 0.25 * (3.0 * b - a) ** 2
    middle = 13 / 12 * (c - b) ** 2 + 0.25 * (b + c) ** 2
    near = 13 / 12 * (d - c) ** 2 + 0.25 * (3.0 * c - d) ** 2
    # The floor keeps the weights finite in single precision too.
    spread, floor = far - near, 1e-14 * (far + near) + 1e-36
    first = 0.1 * (1.0 + (spread / (far + floor)) ** 2)
    second = 0.6 * (1.0 + (spread / (middle + floor)) ** 2)
    third = 0.3 * (1.0 + (spread / (near + floor)) ** 2)
    total = first * (5.0 * b - 2.0 * a) + second * (b + 2.0 * c) + third * (4.0 * c - d)
    beyond_donor = total / (6.0 * (first + second + third))
    remainder = beyond_donor - _sixth_order(scheme, 0.5 * c, (a, b, c, d, e))
    return flux + abs(volume) * scheme.upwinding * remainder


def _downstream(volume: float, steps: Differences) -> Differences:
    """The differences in the order in which the flow meets them.

    Their signs stay. A remainder is odd in them, and so takes |volume| for either direction.
    """
    forward, (a, b, c, d, e) = volume > 0.0, steps
    return where(forward, a, e), where(forward, b, d), c, where(forward, d, b), where(forward, e, a)


def _least(first: Any, second: Any) -> Any:
    return where(first > second, second, first)


callable_in_kernels(_downstream, _least, _sixth_order, superbee_slope)
# (scheme, the mean of the two cells, differences) → the centred value.
centred_value = by_kind(
    dict.fromkeys((Centered2, Upwind1, Superbee), _second_order)
    | {FourCells: _four_cells, Weno5: _sixth_order}
)
# (scheme, the centred flux, the volume flux, differences) → the scheme's flux.
with_remainder = by_kind(
    {
        Centered2: lambda _scheme, flux, _volume, _steps: flux,
        Upwind1: _upwind1,
        FourCells: _third_difference,
        Superbee: _superbee,
        Weno5: _weno5,
    }
)
