"""What a stepper asks of a time level."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np


class TimeLevel(Protocol):
    """Every prognostic value at one time. The equation set chooses the layout."""

    time: float
    values: np.ndarray

    def copy_from(self, other: Any) -> None:
        """Take another level's time and values."""

    def combine(self, terms: Any, targets: Any, as_content: bool) -> None:
        """Carry out `displace` among levels of this one's kind."""


def displace(
    terms: Sequence[tuple[float, TimeLevel]],
    targets: Sequence[tuple[float, TimeLevel]],
    as_content: bool = True,
) -> None:
    """Form d = Σ coefficient × level, and add factor × d to each target, in one pass.

    Targets may be among the terms. Combining concentrations `as_content` conserves it.
    """
    terms[0][1].combine(terms, targets, as_content)
