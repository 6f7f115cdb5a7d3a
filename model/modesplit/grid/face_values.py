"""The advection schemes: a field's value on a face, as a centred value plus an upwind remainder.

Both are built from the differences across the nearest faces. A difference that touches land counts
as zero, so the order falls beside it.

The equations call the five differences δ₋₂, δ₋₁, δ₀, δ₁ and δ₂, where δ₀ is the face's own. U is
the volume flux, and F the centred flux.
"""

from typing import Any, NamedTuple

from modesplit.kernels import by_kind, callable_in_kernels, where

# Differences across five faces in a row. The middle one is the face's own.
Differences = tuple[float, float, float, float, float]


class Centered2(NamedTuple):
    """The mean of the two cells."""


class Upwind1(NamedTuple):
    """The donor cell. Its centred partner is of second order."""


class Upwind3(NamedTuple):
    """Its centred partner is of fourth order."""


class Superbee(NamedTuple):
    """Roe (1986). Its centred partner is of second order."""


class Weno5(NamedTuple):
    """The smoothness of Jiang and Shu (1996), with the weights of Borges et al. (2008).

    Its centred partner is of sixth order.
    """


Scheme = Centered2 | Upwind1 | Upwind3 | Superbee | Weno5
SCHEMES: dict[str, Scheme] = {
    "centered2": Centered2(),
    "upwind1": Upwind1(),
    "upwind3": Upwind3(),
    "superbee": Superbee(),
    "weno5": Weno5(),
}


def _second_order(_scheme: Scheme, mean: float, _steps: Differences) -> float:
    return mean


def _fourth_order(_scheme: Scheme, mean: float, steps: Differences) -> float:
    """mean + (δ₋₁ − δ₁) / 12."""
    _, before, _, after, _ = steps
    return mean + (before - after) * (1 / 12)


def _sixth_order(_scheme: Scheme, mean: float, steps: Differences) -> float:
    """mean + 7 (δ₋₁ − δ₁) / 60 − (δ₋₂ − δ₂) / 60."""
    far_before, before, _, after, far_after = steps
    return mean + ((before - after) * (7 / 60) - (far_before - far_after) * (1 / 60))


def _upwind1(_scheme: Scheme, flux: float, volume: float, steps: Differences) -> float:
    """F − |U| δ₀ / 2."""
    _, _, across, _, _ = steps
    return flux - abs(volume) * 0.5 * across


def _upwind3(_scheme: Scheme, flux: float, volume: float, steps: Differences) -> float:
    """F + |U| (δ₋₁ − 2 δ₀ + δ₁) / 12."""
    _, before, across, after, _ = steps
    return flux + abs(volume) * ((before - across) + (after - across)) * (1 / 12)


def _superbee(_scheme: Scheme, flux: float, volume: float, steps: Differences) -> float:
    """F + |U| (ψ(r) − 1) δ₀ / 2, where r is the upstream difference over δ₀.

    ψ(r) = max(0, min(2r, 1), min(r, 2))
    """
    _, before, across, _, _ = _downstream(volume, steps)
    behind, own = abs(before), abs(across)
    first, second = _least(2.0 * behind, own), _least(behind, 2.0 * own)
    slope = where(first > second, first, second)
    limited = where(before * across > 0.0, where(across > 0.0, slope, -slope), 0.0)
    return flux + abs(volume) * 0.5 * (limited - across)


def _weno5(scheme: Scheme, flux: float, volume: float, steps: Differences) -> float:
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
    return flux + abs(volume) * (beyond_donor - _sixth_order(scheme, 0.5 * c, (a, b, c, d, e)))


def _downstream(volume: float, steps: Differences) -> Differences:
    """The differences in the order in which the flow meets them.

    Their signs stay. A remainder is odd in them, and so takes |volume| for either direction.
    """
    forward, (a, b, c, d, e) = volume > 0.0, steps
    return where(forward, a, e), where(forward, b, d), c, where(forward, d, b), where(forward, e, a)


def _least(first: Any, second: Any) -> Any:
    return where(first > second, second, first)


callable_in_kernels(_downstream, _least, _sixth_order)
# (scheme, the mean of the two cells, differences) → the centred value.
centred_value = by_kind(
    dict.fromkeys((Centered2, Upwind1, Superbee), _second_order)
    | {Upwind3: _fourth_order, Weno5: _sixth_order}
)
# (scheme, the centred flux, the volume flux, differences) → the scheme's flux.
with_remainder = by_kind(
    {
        Centered2: lambda _scheme, flux, _volume, _steps: flux,
        Upwind1: _upwind1,
        Upwind3: _upwind3,
        Superbee: _superbee,
        Weno5: _weno5,
    }
)
