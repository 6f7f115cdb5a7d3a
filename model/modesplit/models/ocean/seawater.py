"""Equations of state, as buoyancy b = −g (ρ − ρ0) / ρ0. They take numbers or arrays."""

from typing import Any, NamedTuple

from modesplit.settings import Physics


class Linear(NamedTuple):
    """b = thermal × (T − T0) − haline × (S − S0)."""

    thermal: float
    haline: float
    temperature: float
    salinity: float


class Teos10(NamedTuple):
    """b = −scale × (ρ(Θ, S, depth) − ρ(Θ0, S0, depth)).

    `reference` holds the second term's powers of depth. It depends on depth alone and so drives
    nothing; leaving it out keeps the pressure gradient's error over a slope small.
    """

    scale: float
    reference: tuple[float, float, float, float]


EquationOfState = Linear | Teos10


def equation_of_state(physics: Physics, has_salinity: bool) -> EquationOfState:
    """The one that the settings choose."""
    gravity, reference = (
        physics.gravity,
        (physics.reference_temperature, physics.reference_salinity),
    )
    if physics.equation_of_state == "teos10":
        return Teos10(gravity / physics.rho0, depth_powers(*reference))
    haline = gravity * physics.haline_contraction if has_salinity else 0.0
    return Linear(gravity * physics.thermal_expansion, haline, *reference)


def linear_buoyancy(water: Linear, temperature: Any, salinity: Any, _depth: Any) -> Any:
    """See `Linear`."""
    warmth = water.thermal * (temperature - water.temperature)
    return warmth - water.haline * (salinity - water.salinity)


def teos10_buoyancy(water: Teos10, temperature: Any, salinity: Any, depth: Any) -> Any:
    """See `Teos10`."""
    own, reference = depth_powers(temperature, salinity), water.reference
    excess = (
        own[0] - reference[0],
        own[1] - reference[1],
        own[2] - reference[2],
        own[3] - reference[3],
    )
    return -water.scale * polynomial(depth * 1e-4, excess)


def potential_buoyancy(water: EquationOfState, temperature: Any, salinity: Any) -> Any:
    """The buoyancy that a parcel would have at the surface."""
    if isinstance(water, Linear):
        return linear_buoyancy(water, temperature, salinity, 0.0)
    return teos10_buoyancy(water, temperature, salinity, 0.0)


def polynomial(x: Any, coefficients: Any) -> Any:
    """Horner's rule, with the constant first."""
    total = coefficients[-1]
    for power in range(len(coefficients) - 2, -1, -1):
        total = total * x + coefficients[power]
    return total


# fmt: off
def depth_powers(temperature: Any, salinity: Any) -> tuple[Any, Any, Any, Any]:
    """TEOS-10 density, less a function of depth alone, by powers of depth / 10 km.

    The Boussinesq polynomial of Roquet, Madec, McDougall and Barker (2015), Ocean Modelling 90,
    for Conservative Temperature and Absolute Salinity in g/kg.
    """
    t, s = temperature / 40, (abs(salinity + 32) * (0.875 / 35.16504)) ** 0.5
    surface = polynomial(t, (
        polynomial(s, (8.0189615746e2, 8.6672408165e2, -1.7864682637e3, 2.0375295546e3,
                       -1.2849161071e3, 4.3227585684e2, -6.0579916612e1)),
        polynomial(s, (2.6010145068e1, -6.5281885265e1, 8.1770425108e1, -5.6888046321e1,
                       1.7681814114e1, -1.9193502195)),
        polynomial(s, (-3.7074170417e1, 6.1548258127e1, -6.0362551501e1, 2.9130021253e1,
                       -5.4723692739)),
        polynomial(s, (2.1661789529e1, -3.3449108469e1, 1.9717078466e1, -3.1742946532)),
        polynomial(s, (-8.3627885467, 1.1311538584e1, -5.3563304045)),
        5.4048723791e-1 + 4.8169980163e-1 * s - 1.9083568888e-1 * t,
    ))
    first = polynomial(t, (
        polynomial(s, (1.9681925209e1, -4.2549998214e1, 5.0774768218e1, -3.0938076334e1,
                       6.6051753097)),
        polynomial(s, (-1.3336301113e1, -4.4870114575, 5.0042598061, -6.5399043664e-1)),
        polynomial(s, (6.7080479603, 3.5063081279, -1.8795372996)),
        -2.4649669534 - 5.5077101279e-1 * s + 5.5927935970e-1 * t,
    ))
    second = polynomial(t, (
        polynomial(s, (2.0660924175, -4.9527603989, 2.5019633244)),
        2.0564311499 - 2.1311365518e-1 * s - 1.2419983026 * t,
    ))
    return surface, first, second, -2.3342758797e-2 - 1.8507636718e-2 * s + 3.7969820455e-1 * t
# fmt: on
