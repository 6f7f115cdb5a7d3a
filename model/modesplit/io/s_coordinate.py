"""The terrain-following s-coordinate of ROMS and CROCO, for the grid and for their files.

The transforms are those of Appendix D of the CF conventions. The stretching functions are those of
Song and Haidvogel (1994; number 1), Shchepetkin (2 and 4), Geyer (3) and Souza et al. (2015; 5),
as ROMS's set_scoord.F defines them. Under both transforms, the surface stretches every layer by
1 + η/H, so the resting heights say all.
"""

from typing import NamedTuple

import numpy as np

from modesplit.settings import Grid

_GEYER_SCALE = 3.0


class Sigma(NamedTuple):
    """Levels by their s, which `fractions` holds, from -1 at the bottom to 0.

    `curve` is the stretching function at each, or None if a file gives none. `transform` and
    `critical_depth` are ROMS's Vtransform and hc.
    """

    fractions: np.ndarray
    curve: np.ndarray | None = None
    transform: float | None = None
    critical_depth: float | None = None

    def heights(self, depth: np.ndarray) -> np.ndarray | None:
        """The resting heights over a bottom, with the levels along a new first axis, if known."""
        if self.curve is None:
            return None
        even, curve = (own.reshape(-1, *[1] * depth.ndim) for own in (self.fractions, self.curve))
        if np.allclose(even, curve):
            return np.asarray(even * depth)
        if (critical := self.critical_depth) is None or self.transform not in (1, 2):
            return None
        if self.transform == 1:
            return np.asarray(critical * even + (depth - critical) * curve) * (depth > 0)
        total = np.where(depth > 0, critical + depth, 1.0)
        return np.asarray(depth * (critical * even + depth * curve) / total)

    def placed_over(self, depth: np.ndarray) -> np.ndarray:
        """The `heights` of levels that are known to have them."""
        heights = self.heights(depth)
        assert heights is not None
        return heights


def s_levels(grid: Grid, shallowest: float, interfaces: bool = False) -> Sigma:
    """The centres or the interfaces that `grid.theta_s` and its companions give, from the top.

    As in ROMS, the first transform's critical depth is at most that of the `shallowest` water.
    """
    assert grid.theta_s is not None
    count = grid.nz
    below = np.arange(count + 1.0) if interfaces else np.arange(count) + 0.5
    s = -below / count
    if grid.vstretching == 5 and count > 1:
        s = -below * ((below - 1) / count + 0.01 * (count - below)) / (count - 1)
    curve = _stretched(s, grid.vstretching, grid.theta_s, grid.theta_b)
    if interfaces:
        curve[[0, -1]] = 0.0, -1.0
    critical = min(grid.critical_depth, shallowest if grid.vtransform == 1 else np.inf)
    return Sigma(s, curve, grid.vtransform, critical)


def _stretched(s: np.ndarray, kind: int, surface: float, bottom: float) -> np.ndarray:
    """The function C(s), for theta_s at the `surface` and theta_b at the `bottom`."""
    if kind <= 2 and not surface:
        return s.copy()
    if kind == 1:
        middle = np.tanh(surface * (s + 0.5)) / (2 * np.tanh(surface / 2)) - 0.5
        return np.asarray((1 - bottom) * np.sinh(surface * s) / np.sinh(surface) + bottom * middle)
    if kind == 3:
        upper, lower = (
            np.log(np.cosh(_GEYER_SCALE * distance)) / np.log(np.cosh(_GEYER_SCALE))
            for distance in (np.abs(s) ** surface, (s + 1) ** bottom)
        )
        weight = (1 - np.tanh(_GEYER_SCALE * (s + 0.5))) / 2
        return np.asarray(weight * (lower - 1) - (1 - weight) * upper)
    upper = -((np.sinh(surface * s / 2) / np.sinh(surface / 2) if surface else s) ** 2)
    if not bottom:
        return np.asarray(upper)
    if kind == 2:
        lower = np.sinh(bottom * (s + 1)) / np.sinh(bottom) - 1
        return np.asarray((1 - s**2) * upper + s**2 * lower)
    return np.asarray(-np.expm1(bottom * upper) / np.expm1(-bottom))
