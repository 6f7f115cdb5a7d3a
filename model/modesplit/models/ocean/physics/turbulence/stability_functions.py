"""Version A of the stability functions of Canuto et al. (2001), and the constants that follow.

With the time scale τ = k/ε, the shear number is α_M = τ²M² and the buoyancy number α_N = τ²N²:

    ν = c_μ kτ,  c_μ = (n₀ + n₁ α_N + n₂ α_M) / D
    κ = c_μ′ kτ,  c_μ′ = (m₀ + m₁ α_N + m₂ α_M) / D
    D = 1 + d₁ α_N + d₂ α_M + d₃ α_N α_M + d₄ α_N² + d₅ α_M²

The form and the limits on both numbers are those of Umlauf and Burchard (2005), and the
coefficients are as Burchard and Bolding (2001) give them.
"""

import math

from numpy.polynomial import Polynomial

from modesplit.kernels import inlined
from modesplit.models.ocean.physics.wall_law import VON_KARMAN

_N0, _N1, _N2 = 0.1070, 0.01741, -0.00012
_M0, _M1, _M2 = 0.1120, 0.004519, 0.00088
_D1, _D2, _D3, _D4, _D5 = 0.2555, 0.02872, 0.005222, 0.008677, -0.0000337

# The weights of shear production and of dissipation in the equation of ε.
C1, C2 = 1.44, 1.92
# Homogeneous turbulence neither grows nor decays at this Richardson number.
_STEADY_RICHARDSON = 0.25


def _equilibrium(richardson: float) -> tuple[float, float]:
    """c_μ and c_μ′ where shear and buoyancy together produce as much as is dissipated."""
    shear = Polynomial([0.0, 1.0])
    buoyancy = richardson * shear
    momentum, tracers = _N0 + _N1 * buoyancy + _N2 * shear, _M0 + _M1 * buoyancy + _M2 * shear
    common = 1 + (_D1 + _D3 * shear + _D4 * buoyancy) * buoyancy + (_D2 + _D5 * shear) * shear
    roots = (momentum * shear - tracers * buoyancy - common).roots().astype(float)
    root = min(roots[roots > 0])
    return float(momentum(root) / common(root)), float(tracers(root) / common(root))


def _stable_buoyancy_weight() -> float:
    """The c₃ with which ε is steady too when k is, at the steady Richardson number."""
    momentum, tracers = _equilibrium(_STEADY_RICHARDSON)
    return C2 - (C2 - C1) * momentum / (tracers * _STEADY_RICHARDSON)


# c_μ in the logarithmic layer, where k = u*² / √c_μ. It is often written (c_μ⁰)⁴.
WALL_C_MU = _equilibrium(0.0)[0]
# The Schmidt number of ε, with which the logarithmic layer solves the equations. That of k is 1.
SCHMIDT_NUMBER = VON_KARMAN**2 / ((C2 - C1) * math.sqrt(WALL_C_MU))
C3_STABLE, C3_UNSTABLE = _stable_buoyancy_weight(), 1.0
# Half of the α_N at which convection alone balances dissipation. D vanishes not far beyond that.
_LEAST_BUOYANCY_NUMBER = float(Polynomial([1, _D1 + _M0, _D4 + _M1]).roots().max()) / 2


@inlined
def stability_functions(shear_number: float, buoyancy_number: float) -> tuple[float, float]:
    """c_μ and c_μ′. α_M is held below the value beyond which more shear would give less stress."""
    buoyancy = max(buoyancy_number, _LEAST_BUOYANCY_NUMBER)
    unsheared, per_shear = 1.0 + (_D1 + _D4 * buoyancy) * buoyancy, _D2 + _D3 * buoyancy
    shear = min(shear_number, unsheared / per_shear)
    inverse = 1.0 / (unsheared + (per_shear + _D5 * shear) * shear)
    return (
        (_N0 + _N1 * buoyancy + _N2 * shear) * inverse,
        (_M0 + _M1 * buoyancy + _M2 * shear) * inverse,
    )
