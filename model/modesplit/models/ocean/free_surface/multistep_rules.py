"""The coefficients of the multistep substeppers, and their limit."""

import math
from typing import NamedTuple


class Rule(NamedTuple):
    """The coefficients of a multistep scheme. `multistep` has the equations.

    Attributes
    ----------
    flow
        The weights of levels m − 1, m − 2, … in η* and ū*.
    slope
        The weights of levels m, m − 1, … in η†.
    reach
        r, the number of substeps that each new level is stepped across.
    opening
        The number of forward-backward substeps that come first.
    """

    flow: tuple[float, float, float, float]
    slope: tuple[float, float, float, float]
    reach: int
    opening: int


LEAPFROG = Rule(flow=(1.0, 0.0, 0.0, 0.0), slope=(0.0, 1.0, 0.0, 0.0), reach=2, opening=1)
OPENING = Rule(flow=(1.5, -0.5, 0.0, 0.0), slope=(0.5, 0.5, 0.0, 0.0), reach=1, opening=0)


def ab3_am4(alpha: float) -> Rule:
    """The rule of Shchepetkin and McWilliams (2005), which damps surface waves if α > 0.

    The damped weights are those of Demange et al. (2019, J. Comput. Phys. 398), as `ts_bck_interp`
    in NEMO's dynspg_ts.F90 has them. They take the surface's slope 2α substeps after the middle.
    """
    slope = (0.614, 0.285, 0.088, 0.013)
    if alpha:
        epsilon, gamma = 0.00976186 - 0.13451357 * alpha, 0.083445 - 0.513584 * alpha
        newest = 0.5 + gamma + 2 * epsilon + 2 * alpha
        slope = (newest, 1 - newest - gamma - epsilon, gamma, epsilon)
    return Rule(flow=(1.781105, -1.06221, 0.281105, 0.0), slope=slope, reach=1, opening=2)


def ab3_am4_limit(alpha: float) -> float:
    """The largest stable ωΔτ, at which a mode begins to change its sign in every substep."""
    rule = ab3_am4(alpha)
    flow, slope = (sum(weights[::2]) - sum(weights[1::2]) for weights in (rule.flow, rule.slope))
    return round(2 / math.sqrt(flow * slope), 3)
