"""What a case hands to the ocean: fields as functions of position."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Points(NamedTuple):
    """A variable's own points, as arrays that broadcast to [k, j, i].

    x and y run from the south-western corner, or are degrees on a sphere. z is the height at rest,
    negative below the surface; over an uneven bottom it differs from column to column.
    """

    x: np.ndarray
    y: np.ndarray
    z: np.ndarray


Field = Callable[[Points], ArrayLike]


@dataclass(frozen=True)
class OceanSetup:
    """The parts of a run that are fields rather than settings.

    `forcing` gives, for a time, any of tau_x, tau_y, heat_flux, freshwater_flux, and the
    depth-uniform accelerations force_x and force_y. `restoring` holds a forcing file's
    restoring_rate and targets, which a file replaces. `outside` has steady values beyond the open
    edges, where they are not the start's. `tide_pattern` gives, for a period, the complex
    amplitudes Z of any of eta, u and v under a tide of 1 m and no phase, which is Re(Z exp(-iωt)).
    """

    initial: Mapping[str, Field | ArrayLike] = field(default_factory=dict)
    background: Mapping[str, Field | ArrayLike] = field(default_factory=dict)
    forcing: Callable[[float], Mapping[str, Field]] = lambda _time: {}
    steady_forcing: bool = True
    restoring: Mapping[str, Field] = field(default_factory=dict)
    outside: Mapping[str, Field | ArrayLike] = field(default_factory=dict)
    tide_pattern: Callable[[float], Mapping[str, Field]] = lambda _period: {"eta": lambda _at: 1.0}
