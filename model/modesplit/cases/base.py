"""What every case supplies."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from modesplit.settings import Section, Settings

if TYPE_CHECKING:
    from modesplit.ocean.setup import Field


class Case:
    """A named set-up: defaults for any setting, and typed parameters of its own."""

    name: ClassVar[str]
    summary: ClassVar[str]
    defaults: ClassVar[Mapping[str, Any]] = {}
    Parameters: ClassVar[type[Section]] = Section

    def check(self, settings: Settings) -> Iterator[str]:
        """A line, "key: cause", for each setting that the case cannot start from."""
        yield from ()


class OceanCase(Case):
    """A set-up of the primitive equations. Fields are given on the moving layers."""

    def initial(self, settings: Settings) -> "dict[str, Field]":
        """Any of eta, u, v and temperature. The rest are 0, or the reference temperature."""
        return {}

    def background(self, settings: Settings) -> "dict[str, Field]":
        """The resting temperature that a linear run expands about; empty for the level means."""
        return {}

    def exact(self, settings: Settings, time: float) -> "dict[str, Field] | None":
        """Eta, u, v and temperature at a time, or None if no formula holds for these settings."""
        return None
