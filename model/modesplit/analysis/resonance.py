"""Narrow bands of Δt in which a sub-cycled wave, seen once a step, keeps time with a slow one.

A band may be a ten-thousandth of Δt wide, so no scan would find it. Instead the fastest wave's
eigenvalues are followed round the unit circle, from one meeting with another mode to the next.
"""

import math
from typing import NamedTuple

import numpy as np

from modesplit.analysis.bisection import bisect
from modesplit.analysis.modes import GridWaves, Modes, modes_of
from modesplit.analysis.sampling import FourierModes, Sample

MOST_BANDS = 4
_MOST_PROBES = 400
# All of these are turns of the fast wave's phase, in radians.
_FIRST_TURN, _LONGEST_STRIDE, _SHORTEST_STRIDE = 0.4, 0.5, 3e-4
# The sub-cycle may make the phase turn this much faster as the step grows.
_HASTE = 1.6
# A mode that is damped more cannot be made to grow by a weak coupling.
_UNDAMPED = 0.95
# The slow waves that couple most are the two next fastest, one in each direction.
_PARTNERS = 2


class Band(NamedTuple):
    """Steps at which the fastest wave grows, and the largest |A| − 1 that was seen among them."""

    start: float
    end: float
    growth: float


class Resonances:
    """Those of the grid's fastest wave, which meets the others at the shortest steps."""

    def __init__(self, fourier: FourierModes, tolerance: float) -> None:
        self._fourier, self._tolerance = fourier, tolerance
        self._sample, self._waves = _fastest(fourier)
        # The phases turn through a whole cycle of steps between two applications of a matrix.
        self._frequencies = -self._waves.rates.imag * fourier.cycle
        self._frequency = float(np.abs(self._frequencies).max())

    def below(self, longest: float) -> list[Band]:
        """The first few. A step that resolves the wave has none."""
        bands: list[Band] = []
        if self._frequency * longest < math.pi:
            return bands
        cycle = self._fourier.cycle
        stable = dt = _FIRST_TURN / self._frequency
        for _ in range(_MOST_PROBES):
            matrix = self._fourier.matrices(dt, [self._sample])[self._sample]
            if dt >= longest or len(bands) == MOST_BANDS or not np.isfinite(matrix).all():
                break
            modes = modes_of(matrix, self._waves, dt * cycle)
            if np.abs(modes.amplifications).max() ** (1 / cycle) - 1 > self._tolerance:
                if stable == dt or not (band := self._band(stable, dt, longest)):
                    break
                bands.append(band)
                stable = band.end
                dt = stable + _SHORTEST_STRIDE / self._frequency
            elif (turn := self._free_turn(modes)) is None and self._frequency * dt > math.tau:
                break  # The averaging has dealt with it.
            else:
                stride = min(max(turn or math.inf, _SHORTEST_STRIDE), _LONGEST_STRIDE)
                stable, dt = dt, dt + stride / self._frequency
        return bands

    def _free_turn(self, modes: Modes) -> float | None:
        """How far the fast wave can turn before it meets a mode. None if it is damped."""
        frequencies, alive = self._frequencies[modes.owners], abs(modes.amplifications) > _UNDAMPED
        ranks = np.argsort(np.argsort(-np.abs(self._frequencies)))[modes.owners]
        fast, partners = alive & (ranks < 2), alive & (ranks < 2 + _PARTNERS)
        if not fast.any():
            return None
        closing = (frequencies[fast, None] - frequencies[partners]) / self._frequency
        apart = np.angle(modes.amplifications[fast, None] / modes.amplifications[partners])
        ahead = np.mod(apart * np.sign(closing), math.tau)
        meets = np.abs(closing) > 0.5
        turns = ahead[meets] / np.abs(closing[meets]) / _HASTE
        return max(float(turns.min(initial=math.inf)), _SHORTEST_STRIDE)

    def _band(self, stable: float, inside: float, longest: float) -> Band | None:
        """None if the growth never ends."""
        seen = []

        def growth(dt: float) -> float:
            seen.append(self._fourier.growths(dt, [self._sample])[self._sample])
            return seen[-1]

        last, stride = inside, 4 * _SHORTEST_STRIDE / self._frequency
        while growth(beyond := last + stride) > self._tolerance:
            if beyond > longest:
                return None
            last, stride = beyond, min(3 * stride, _LONGEST_STRIDE / self._frequency)
        precision = max((last - inside) / 20, _SHORTEST_STRIDE / self._frequency) / inside
        start, _ = bisect(growth, stable, inside, self._tolerance, precision)
        end, _ = bisect(growth, beyond, last, self._tolerance, precision)
        growth((start + end) / 2)
        return Band(start, end, max(*seen, growth(inside)))


def _fastest(fourier: FourierModes) -> tuple[Sample, GridWaves]:
    square = [sample for sample in fourier.samples if sample.cells == fourier.samples[0].cells]
    pairs = zip(square, fourier.grid_waves(square), strict=True)
    return max(pairs, key=lambda pair: np.abs(pair[1].rates.imag).max())
