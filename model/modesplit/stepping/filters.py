"""Time filters, which damp leapfrog's computational mode."""

from collections.abc import Callable
from dataclasses import dataclass

from modesplit.settings import Time
from modesplit.stepping.state import State, displace


@dataclass(frozen=True)
class RobertAsselinWilliams:
    """With d = γ(y⁻ − 2y + y⁺): y += αd and y⁺ += (α − 1)d. α = 1 is Robert-Asselin.

    Robert (1966), Asselin (1972) and Williams (2009), who writes ν = 2γ.
    """

    gamma: float
    alpha: float

    def __call__(self, past: State, present: State, future: State, ratio: float) -> None:
        """`ratio` is the new step over the last; d vanishes for a straight line at any ratio."""
        scale = 2 * self.gamma / (1 + ratio)
        targets = [(self.alpha, present), (self.alpha - 1, future)]
        displace(
            [(scale * ratio, past), (-2 * self.gamma, present), (scale, future)],
            targets[:1] if self.alpha == 1 else targets,
        )


FILTERS: dict[str, Callable[[Time], RobertAsselinWilliams | None]] = {
    "none": lambda time: None,
    "ra": lambda time: RobertAsselinWilliams(time.gamma, 1.0),
    "raw": lambda time: RobertAsselinWilliams(time.gamma, time.alpha),
}
