"""The Gaussian start, and its exact evolution by the method of images."""

import math

import numpy as np
from scipy.special import erf, erfc

from modesplit.interface.solutions import keys_in
from modesplit.models.transport.directions import Direction, Side, directions_of, parameters_of
from modesplit.settings import Boundary, Settings

# Spread over this many domains, a profile has reached its steady state to round-off.
_STEADY = 9.0
# A Gaussian is below round-off this many widths from its centre.
_REACH = 6.5
# The keys of physics and parameters that the solution accounts for.
ALLOWED_KEYS = keys_in("physics", "velocity_x", "velocity_y", "horizontal_diffusivity") | keys_in(
    "parameters",
    *("amplitude", "width", "centre_x", "centre_y", "west", "east", "south", "north"),
    *("west_value", "east_value", "south_value", "north_value"),
    *("fixed_value_order", "stiff_advection"),
)


def is_solved(settings: Settings) -> bool:
    """Whether `solution` holds after the start."""
    x, y = directions = directions_of(settings)
    crosses_a_side = any(
        each.crossing_rate and each.boundary is not Boundary.PERIODIC for each in directions
    )
    has_values = any(side.value for each in directions for side in each.sides)
    separable = not (x.fixed and y.fixed and has_values)
    resolved = all(each.cells > 1 or not each.fixed for each in directions)
    return settings.initial.file is None and not crosses_a_side and separable and resolved


def solution(
    settings: Settings, time: float, rows: slice = slice(None), columns: slice = slice(None)
) -> np.ndarray:
    """The tracer at the cells' centres, [y, x]. It is uniform along a direction of one cell."""
    parameters, directions = parameters_of(settings), directions_of(settings)
    extents = [each.length for each in directions if each.cells > 1] or [settings.domain.lx]
    width = parameters.width or min(extents) / 10
    profiles, inflows = [], []
    for direction, given in zip(
        directions, (parameters.centre_x, parameters.centre_y), strict=True
    ):
        centre = direction.length / 2 if given is None else given
        spread = math.sqrt(4 * settings.physics.horizontal_diffusivity * time)
        spread = min(spread, _STEADY * direction.length)
        if direction.cells == 1:
            profiles.append(np.ones(1))
        elif direction.boundary is Boundary.PERIODIC:
            profiles.append(_wrapped(direction, centre + direction.velocity * time, width, spread))
        else:
            profiles.append(_reflected(direction, centre, width, spread))
        inflows.append(_from_sides(direction, spread))
    gaussian = parameters.amplitude * np.outer(profiles[1][rows], profiles[0][columns])
    return gaussian + inflows[0][columns] + inflows[1][rows, None]


def _wrapped(direction: Direction, centre: float, width: float, spread: float) -> np.ndarray:
    """The sum of the periodic images, scaled to peak at 1 at the start."""
    length = direction.length
    width = min(width, _STEADY * length)
    now = math.hypot(width, spread)
    shifts = length * _images(now / length)
    offsets = (direction.centres - centre) % length + shifts
    peak = np.exp(-((shifts / width) ** 2)).sum()
    return width / now * np.exp(-((offsets / now) ** 2)).sum(axis=0) / peak


def _reflected(direction: Direction, centre: float, width: float, spread: float) -> np.ndarray:
    """The part of the Gaussian inside the domain diffuses, and each side reflects it."""
    x, length = direction.centres, direction.length
    if spread == 0:
        return np.exp(-(((x - centre) / width) ** 2))
    now = math.hypot(width, spread)

    def unbounded(at: np.ndarray) -> np.ndarray:
        origin = centre + (at - centre) * (width / now) ** 2
        blur = width * spread / now
        inside = (erf((length - origin) / blur) + erf(origin / blur)) / 2
        return width / now * np.exp(-(((at - centre) / now) ** 2)) * inside

    lower, upper = map(_sign, direction.sides)
    numbers = _images(spread / (2 * length))
    shifts = 2 * length * numbers
    pairs = unbounded(shifts + x) + lower * unbounded(shifts - x)
    return ((lower * upper) ** numbers * pairs).sum(axis=0)


def _from_sides(direction: Direction, spread: float) -> np.ndarray:
    """What has diffused in from the fixed values."""
    total, length = np.zeros(direction.cells), direction.length
    if spread == 0:
        return total
    numbers = _images(spread / (2 * length))
    numbers = numbers[numbers >= 0][:, None]
    for side, opposite, distance in (
        (direction.lower, direction.upper, direction.centres),
        (direction.upper, direction.lower, length - direction.centres),
    ):
        direct = erfc((2 * numbers * length + distance) / spread)
        echo = _sign(opposite) * erfc((2 * (numbers + 1) * length - distance) / spread)
        total += side.value * ((-_sign(opposite)) ** numbers * (direct + echo)).sum(axis=0)
    return total


def _sign(side: Side) -> float:
    return -1.0 if side.fixed else 1.0


def _images(width: float) -> np.ndarray:
    """A column with the number of each image in reach, for a width given in periods."""
    count = math.ceil(_REACH * width) + 1
    return np.arange(-count, count + 1)[:, None]
