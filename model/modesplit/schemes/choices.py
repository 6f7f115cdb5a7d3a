"""The settings that steppers and filters read."""

from dataclasses import dataclass
from typing import Protocol

# The numbers that a scheme may take, in the order in which its description states them.
COEFFICIENTS = ("gamma", "alpha", "beta", "chi")


@dataclass(frozen=True)
class Choices(Protocol):
    """A part of the section `time`, where each is described. A scheme cannot change them."""

    stepper: str
    filter: str
    gamma: float
    alpha: float
    beta: float
    chi: float
    startup: str
    staggered: bool
    filtered: str
    coupling: str
    courant: float | None
