"""How the step carries waves along x, beside the exact relation."""

import math

import numpy as np

from modesplit.analysis.fourier import matrices_with_slopes
from modesplit.analysis.modes import GridWaves, Modes, grid_waves, modes_of, on_patch
from modesplit.interface.equilibrium import Equilibrium
from modesplit.settings import Settings

# They stop just short of two cells a wavelength, where the A grid's waves cannot be told apart.
_ANGLES = np.pi * np.array([1, 2, 4, *range(8, 128, 8), 127]) / 128
_SHORTEST_STRIP, _LONGEST_STRIP = 256, 4096
# Leapfrog's sub-cycle covers two steps and its averaging window, to either side.
_STEPS_OF_REACH = 8
# A wave that keeps less than this in one step has no frequency to speak of.
_EXTINCT = 0.5


def dispersion(equilibrium: Equilibrium, settings: Settings, dt: float) -> dict[str, np.ndarray]:
    """Values by [mode] or by [wave, mode], and the names of the waves, if there are any."""
    dx, has_grid = equilibrium.spacing[1], math.isfinite(equilibrium.spacing[1])
    angles = _ANGLES if has_grid else np.zeros(1)
    wavenumbers = angles / dx
    if not (exact := equilibrium.waves(wavenumbers)):
        return {}
    true = np.moveaxis(np.array(list(exact.values())), 1, 0)
    reach = _STEPS_OF_REACH * np.abs(true[1]).max() * dt / dx + 2 * equilibrium.reach
    cycle = equilibrium.patch(settings, (1, 1)).cycle if settings.time.tracer_steps > 1 else 1
    cells = (1, _strip_length(reach * cycle) if has_grid else 1)
    pairs = np.column_stack([0 * angles, angles])
    matrices, slopes = matrices_with_slopes(on_patch(equilibrium, settings, cells).at(dt), pairs)
    found = np.full((4, len(exact), len(angles)), np.nan)
    spurious = np.full(len(angles), np.nan)
    for index, waves in enumerate(grid_waves(equilibrium, settings, cells, pairs)):
        if np.isfinite(matrices[index]).all():
            modes = modes_of(matrices[index], waves, dt * cycle)
            spurious[index] = _largest(modes, modes.computational)
            for wave in range(len(exact)):
                found[:, wave, index] = _measure(modes, waves, wave, slopes[index], dt * cycle)
    found[2:], spurious = found[2:] ** (1 / cycle), spurious ** (1 / cycle)
    return {
        "wave": np.array(list(exact)),
        "wavenumber": wavenumbers,
        "cell_wavenumber": wavenumbers * dx,
        "wave_frequency": found[0],
        "exact_frequency": true[0],
        "phase_speed": found[0] / wavenumbers,
        "exact_phase_speed": true[0] / wavenumbers,
        "group_velocity": found[1] * dx,
        "exact_group_velocity": true[1],
        "amplification": found[2],
        "exact_amplification": np.exp(-true[2] * dt),
        "second_amplification": found[3],
        "computational_amplification": np.array(np.fmax.reduce(spurious)),
    }


def _strip_length(reach: float) -> int:
    needed = max(reach, _SHORTEST_STRIP)
    return int(min(2 ** math.ceil(math.log2(needed)), _LONGEST_STRIP))


def _measure(
    modes: Modes, waves: GridWaves, wave: int, slope: np.ndarray, dt: float
) -> tuple[float, float, float, float]:
    """Frequency, its derivative by the angle, and the physical and the second mode's modulus.

    Of the frequencies that one step cannot tell apart, it is the nearest to the grid's own.
    """
    mode, rate = modes.physical[wave], waves.rates[wave]
    factor = modes.amplifications[mode]
    second = _largest(modes, [n for n in modes.computational if modes.owners[n] == wave])
    if abs(factor) <= _EXTINCT * math.exp(min(rate.real * dt, 0)):
        return math.nan, math.nan, abs(factor), second
    frequency = -rate.imag - np.angle(factor * np.exp(-1j * rate.imag * dt)) / dt
    change = modes.left[mode] @ slope @ modes.right[:, mode]
    return frequency, -(change / factor).imag / dt, abs(factor), second


def _largest(modes: Modes, chosen: np.ndarray | list[int]) -> float:
    return float(np.abs(modes.amplifications[chosen]).max()) if len(chosen) else math.nan
