"""The speeds of long waves in a continuous water column."""

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.sparse.linalg import LinearOperator, eigsh

# The speed of an internal wave is then off by about (π / this)² / 24.
_SLICES = 2000


def gravest_speeds(layers: np.ndarray, buoyancy: np.ndarray, gravity: float) -> list[float]:
    """The surface mode's, and the first internal mode's if the column is stratified.

    Buoyancy is taken as linear between the layers' centres, and beyond them. A displacement obeys
    c²ξ″ + N²ξ = 0, with ξ = 0 at the bottom and c²ξ′ = (g − b)ξ at the surface (Gill 1982, §6.11).
    So c² are the eigenvalues of G Δb, where G(z, z′) is the lesser height above the bottom, and
    Δb the steps between thin slices, the last of them into the air.
    """
    depth = layers.sum()
    centres = (depth - np.cumsum(layers) + layers / 2)[::-1]
    profile = make_interp_spline(centres, buoyancy[::-1], k=min(1, len(layers) - 1))
    slices = profile((np.arange(_SLICES) + 0.5) * depth / _SLICES)
    roots = np.sqrt(np.maximum(np.diff(slices, append=gravity), 0))

    def weighted_green(vector: np.ndarray) -> np.ndarray:
        above = np.cumsum((roots * vector.ravel())[::-1])[::-1]
        return roots * np.cumsum(above) * depth / _SLICES

    if np.ptp(slices) <= 1e-12 * gravity or not roots[:-1].any():
        return [float(roots[-1] * np.sqrt(depth))]
    operator = LinearOperator((_SLICES, _SLICES), weighted_green, dtype=float)
    squares = eigsh(operator, 2, v0=np.ones(_SLICES), return_eigenvectors=False)
    return np.sqrt(np.sort(squares)[::-1]).tolist()
