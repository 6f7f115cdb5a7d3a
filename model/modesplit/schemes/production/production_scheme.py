"""What defines the scheme of a production model."""

from collections.abc import Mapping
from dataclasses import dataclass, field

Value = str | float | bool | None


@dataclass(frozen=True, kw_only=True)
class ProductionScheme:
    """A choice of `time.scheme`: the values that one model gives to the ingredients.

    Attributes
    ----------
    name
        The value of `time.scheme` that chooses it.
    title
        The model's name as its authors write it. It must fit into "the ... scheme".
    time, free_surface, advection
        The keys that it sets in each section. Any other ingredient has the blank case's default,
        whatever the case.
    forward_advection
        The values of `advection.tracer` under which `time.tracers` defaults to `forward`.
    checked_against_model
        Whether its limits were compared with runs of the real model, and not only with its source.
    """

    name: str
    title: str
    time: Mapping[str, Value]
    free_surface: Mapping[str, Value] = field(default_factory=dict)
    advection: Mapping[str, Value] = field(default_factory=dict)
    forward_advection: tuple[str, ...] = ()
    checked_against_model: bool = False

    @property
    def sections(self) -> dict[str, Mapping[str, Value]]:
        """The keys that it sets, by the name of their section."""
        return {"time": self.time, "free_surface": self.free_surface, "advection": self.advection}
