"""The convection model of Lorenz (1963)."""

import math
from collections.abc import Sequence

import numpy as np
from pydantic import Field

from modesplit.models.oscillators.stiff_terms import Decay, LinearTerm
from modesplit.models.oscillators.system import System
from modesplit.settings.units import Number


class Lorenz(System):
    """x′ = σ(y − x), y′ = x(ρ − z) − y, z′ = xy − βz. The stiff term is −(σx, y, βz)."""

    names = ("lorenz_x", "lorenz_y", "lorenz_z")

    sigma: Number = Field(default=10.0, gt=0, description="Prandtl number.")
    rho: Number = Field(default=28.0, ge=0, description="Rayleigh number over its critical value.")
    beta: Number = Field(default=8 / 3, gt=0, description="Geometric factor.")
    initial_x: Number = Field(default=1.0, description="x at the start.")
    initial_y: Number = Field(default=1.0, description="y at the start.")
    initial_z: Number = Field(default=1.0, description="z at the start.")

    def start(self) -> np.ndarray:
        return np.array([self.initial_x, self.initial_y, self.initial_z])

    def rate(self, values: np.ndarray) -> Sequence[float]:
        x, y, z = values
        return self.sigma * y, x * (self.rho - z), x * y

    def fastest_rate(self, values: np.ndarray) -> float:
        x, y, z = values
        jacobian = [[0, self.sigma, 0], [self.rho - z, 0, -x], [y, x, 0]]
        if not np.isfinite(values).all():
            return math.nan
        return float(np.abs(np.linalg.eigvals(jacobian)).max())

    def stiff_term(self) -> LinearTerm:
        return Decay([self.sigma, 1.0, self.beta])

    def largest_amplitude(self, start: float, time: float) -> float:
        """V = x² + y² + (z − c)², with c = ρ + σ, obeys V′ ≤ βc² − min(2σ, 2, β) V."""
        centre = self.rho + self.sigma
        trapping_radius = centre * math.sqrt(self.beta / min(2 * self.sigma, 2, self.beta))
        return centre + max(start + centre, trapping_radius)
