"""The levels, the stratification and the background current."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.layers import full_thicknesses
from modesplit.models.qg_waves.parameters import parameters_of
from modesplit.settings import Settings


class Coupling(NamedTuple):
    """∂z(c ∂z y) on a level is above × (y above − y) + below × (y below − y).

    Nothing crosses the surface or the bottom.
    """

    above: np.ndarray
    below: np.ndarray

    def of(self, values: np.ndarray) -> np.ndarray:
        """The operator applied along the first axis."""
        steps = np.diff(values, axis=0, prepend=values[:1], append=values[-1:]).T
        return np.asarray(self.below * steps[..., 1:] - self.above * steps[..., :-1]).T


class Column:
    """Levels run from the top down. `stretching` is L = ∂z((f²/N²)∂z).

    The current's shear meets the lids, so −LU has a sheet in the top and bottom levels. It stands
    for the buoyancy gradient along them (Bretherton 1966), which drives Eady's instability.
    """

    def __init__(self, settings: Settings) -> None:
        own, depth, rotation = parameters_of(settings), settings.domain.depth, settings.physics.f0
        self.thickness = full_thicknesses(settings.grid, depth)
        self.shares, bottoms = self.thickness / depth, np.cumsum(self.thickness)
        self.heights = self.thickness / 2 - bottoms
        profile = np.square(np.atleast_1d(own.buoyancy_frequency))
        squared = np.interp(bottoms[:-1], np.linspace(0, depth, len(profile)), profile)
        self.stretching = self.coupling(rotation**2 / squared)
        self.current = own.shear * (self.heights + depth / 2)
        self.vorticity_gradient = settings.physics.beta - self.stretching.of(self.current)
        # The energy that the eddies draw from the current cannot grow at a higher rate.
        self.fastest_growth = abs(rotation * own.shear) / np.sqrt(squared.min(initial=np.inf))

    def coupling(self, coefficient: np.ndarray | float) -> Coupling:
        """For a coefficient on the interfaces between the levels."""
        conductance = np.pad(coefficient / -np.diff(self.heights), 1)
        return Coupling(conductance[:-1] / self.thickness, conductance[1:] / self.thickness)
