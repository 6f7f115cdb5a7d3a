"""What the verification of one case supplies."""

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import xarray as xr
from matplotlib.figure import SubFigure

from modesplit.configuration.experiment import resolve
from modesplit.settings import Settings
from modesplit.settings.documents.reading import with_value

STAGGERINGS = ("A", "C")
Changes = dict[str, Any]  # Values by dotted key.
Histories = Mapping[str, xr.Dataset]


class Finding(NamedTuple):
    """A measured value and the range in which it must lie.

    A known miss has a `bound`: the farthest value outside the range that its explanation on the
    verification page accounts for. Up to there it is reported, but does not fail the workflow.
    """

    quantity: str
    value: float
    least: float = -math.inf
    most: float = math.inf
    bound: float | None = None

    @property
    def met(self) -> bool:
        """Whether the value is in the range, which NaN never is."""
        return bool(self.least <= self.value <= self.most)

    @property
    def accepted(self) -> bool:
        """Whether the value is in the range, or between it and a known miss's finite bound."""
        if self.bound is None or not math.isfinite(self.bound):
            return self.met
        return bool(min(self.least, self.bound) <= self.value <= max(self.most, self.bound))


class Study(ABC):
    """Some runs of a case on one grid, and what they must show.

    A study's fields set its size. Their defaults are the full size; the tests choose smaller ones.
    """

    case: ClassVar[str]
    figure_height: ClassVar[float] = 3.0  # Inches.
    staggerings: ClassVar[tuple[str, ...]] = STAGGERINGS

    @abstractmethod
    def runs(self) -> dict[str, Changes]:
        """Each run's label, and how it differs from the case's defaults."""

    @abstractmethod
    def measure(self, histories: Histories) -> list[Finding]:
        """The findings, from each run's history."""

    @abstractmethod
    def draw(self, figure: SubFigure, histories: Histories) -> None:
        """Draw what was measured beside what was expected."""

    def settings(self, staggering: str) -> dict[str, Settings]:
        """Each run's settings on one grid."""
        return {
            label: configure(self.case, {**changes, "grid.staggering": staggering})
            for label, changes in self.runs().items()
        }


class SpectralStudy(Study):
    """Its fields all lie at cell centres, so its findings stand under the A grid."""

    staggerings = ("A",)


def configure(case: str, changes: Changes) -> Settings:
    """A case's defaults, with some changed."""
    document: dict[str, Any] = {"case": case}
    for key, value in changes.items():
        document = with_value(document, key, value)
    return resolve(document)


def settings_of(history: xr.Dataset) -> Settings:
    """The settings that made a history."""
    return resolve(json.loads(history.attrs["settings"]))


def require_finished(histories: Histories) -> None:
    """Refuse to measure a run that blew up."""
    for label, history in histories.items():
        if history.attrs["status"] != "ok":
            raise RuntimeError(f"the run {label} ended early: {history.attrs['reason']}")
