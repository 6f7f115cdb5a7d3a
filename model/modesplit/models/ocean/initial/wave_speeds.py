"""The speeds of waves in a continuous water column."""

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.linalg import eigh
from scipy.sparse.linalg import LinearOperator, eigsh

# The speed of an internal wave is then off by about (π / this)² / 24.
_SLICES = 2000
_SINES = 128


def gravest_speeds(layers: np.ndarray, buoyancy: np.ndarray, gravity: float) -> list[float]:
    """The surface mode's, and the first internal mode's if the column is stratified.

    Buoyancy is taken as linear between the layers' centres, and beyond them. A displacement obeys
    c²ξ″ + N²ξ = 0, with ξ = 0 at the bottom and c²ξ′ = (g − b)ξ at the surface (Gill 1982, §6.11).
    So c² are the eigenvalues of G Δb, where G(z, z′) is the lesser height above the bottom, and
    Δb the steps between thin slices, the last of them into the air.
    """
    depth, slices = layers.sum(), _profile(layers, buoyancy, (np.arange(_SLICES) + 0.5) / _SLICES)
    roots = np.sqrt(np.maximum(np.diff(slices, append=gravity), 0))

    def weighted_green(vector: np.ndarray) -> np.ndarray:
        above = np.cumsum((roots * vector.ravel())[::-1])[::-1]
        return roots * np.cumsum(above) * depth / _SLICES

    if np.ptp(slices) <= 1e-12 * gravity or not roots[:-1].any():
        return [float(roots[-1] * np.sqrt(depth))]
    operator = LinearOperator((_SLICES, _SLICES), weighted_green, dtype=float)
    squares = eigsh(operator, 2, v0=np.ones(_SLICES), return_eigenvectors=False)
    return np.sqrt(np.sort(squares)[::-1]).tolist()


def speeds_under_lid(
    layers: np.ndarray, buoyancy: np.ndarray, inertial: float, wavenumbers: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first internal mode's c in ω² = f² + c²k², and d(c²k²)/d(k²), at each wavenumber k.

    They follow from c²(k²w − w″) = (N² − f²)w, with w a sum of sines that vanish at both ends.
    With no `inertial` frequency f and at k = 0, that is the hydrostatic problem. c is zero if there
    is no such wave.
    """
    depth, edges = layers.sum(), np.linspace(0, 1, _SLICES + 1)
    slices = _profile(layers, buoyancy, edges)
    steps = np.diff(slices) * (np.ptp(slices) > 1e-12 * np.abs(slices).max())
    vertical = np.pi * np.arange(1, _SINES + 1) / depth
    sines = np.sin(np.outer(vertical * depth, (edges[1:] + edges[:-1]) / 2))
    restoring = 2 * (sines * (steps / depth - inertial**2 / _SLICES)) @ sines.T
    squares, slopes = np.zeros((2, len(wavenumbers)))
    for index, wavenumber in enumerate(wavenumbers):
        inertia = np.diag(wavenumber**2 + vertical**2)
        (square,), shape = eigh(restoring, inertia, subset_by_index=[_SINES - 1] * 2)
        squares[index] = max(square, 0.0)
        slopes[index] = squares[index] * np.sum((vertical * shape[:, 0]) ** 2)
    return np.sqrt(squares), slopes


def _profile(layers: np.ndarray, buoyancy: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The buoyancy at some shares of the depth above the bottom."""
    depth = layers.sum()
    centres = (depth - np.cumsum(layers) + layers / 2)[::-1]
    return make_interp_spline(centres, buoyancy[::-1], k=min(1, len(layers) - 1))(shares * depth)
