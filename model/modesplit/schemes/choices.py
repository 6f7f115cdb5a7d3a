"""The settings that steppers and filters read."""

from typing import Protocol

# The numbers that a scheme may take, in the order in which its description states them.
COEFFICIENTS = ("gamma", "alpha", "beta", "chi")


class Choices(Protocol):
    """A part of the section `time`, where each is described. A scheme cannot change them."""

    @property
    def stepper(self) -> str: ...

    @property
    def filter(self) -> str: ...

    @property
    def gamma(self) -> float: ...

    @property
    def alpha(self) -> float: ...

    @property
    def beta(self) -> float: ...

    @property
    def chi(self) -> float: ...

    @property
    def predictor_fraction(self) -> float: ...

    @property
    def startup(self) -> str: ...

    @property
    def staggered(self) -> bool: ...

    @property
    def shuman(self) -> bool: ...

    @property
    def filtered(self) -> str: ...

    @property
    def coupling(self) -> str: ...

    @property
    def courant(self) -> float | None: ...

    @property
    def momentum_advection(self) -> str: ...

    @property
    def rotation(self) -> str: ...

    @property
    def pressure(self) -> str: ...

    @property
    def tracers(self) -> str: ...
