"""Reference potential energy, found from a history's fields without the model."""

import numpy as np
import xarray as xr

from verification.definitions import settings_of


def reference_energy(history: xr.Dataset, record: int) -> float:
    """g ∫ (ρ − ρ0) z dV in J, once the water has been poured into the basin, densest first."""
    settings, state = settings_of(history), history.isel(time=record)
    physics, thickness = settings.physics, state.thickness.values
    area = settings.domain.lx * settings.domain.ly / (settings.grid.nx * settings.grid.ny)
    wet = thickness > 0
    warmth = state.temperature.values[wet] - physics.reference_temperature
    density = -physics.rho0 * physics.thermal_expansion * warmth
    order = np.argsort(-density)
    poured = np.concatenate([[0.0], np.cumsum(thickness[wet][order])])

    floors = (state.eta.values - thickness.sum(axis=0))[wet.any(axis=0)]
    levels = np.append(np.sort(floors), state.eta.max() + 1)
    capacities = np.maximum(levels[:, None] - floors, 0).sum(axis=1)
    tops = np.interp(poured, capacities, levels)
    moments = (np.maximum(tops[:, None], floors) ** 2 - floors**2).sum(axis=1) / 2
    return float(physics.gravity * area * density[order] @ np.diff(moments))
