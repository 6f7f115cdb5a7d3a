"""The section that asks for a run's statistics."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import Field, field_validator

from modesplit.errors import shown
from modesplit.settings.section import Section
from modesplit.settings.units import Duration


class Statistics(Section):
    """Means, variances and other statistics, gathered while the run goes on."""

    start: Duration | None = Field(
        default=None,
        ge=0,
        description="Start of the window, which runs to the end; null gathers no statistics. "
        "It is 0 if the section is given without it.",
    )
    interval: Duration | None = Field(
        default=None,
        gt=0,
        description="Time between samples; null makes it 1% of the time since the window's start.",
    )
    eddies: Literal["time", "zonal"] = Field(
        default="time", description="The mean that eddies depart from."
    )
    baseline: dict[str, Any] | None = Field(
        default=None,
        description="Swept settings of the scheme that the others are judged against, as in "
        "{time.stepper: leapfrog, time.dt: 12 min}.",
    )

    @property
    def is_on(self) -> bool:
        """Whether the run gathers statistics."""
        return self.start is not None

    def __hash__(self) -> int:
        return hash((self.start, self.interval, self.eddies))

    @field_validator("baseline", mode="before")
    @classmethod
    def _read_baseline(cls, given: object) -> dict[str, Any] | None:
        """{time: {dt: 60}} means {time.dt: 60}."""
        if given is None:
            return None
        if not isinstance(given, Mapping):
            raise ValueError(
                f"expected settings with values, such as {{time.dt: 12 min}}, got {shown(given)}"
            )
        return _with_dotted_keys(given) or None


def _with_dotted_keys(given: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in given.items():
        key = f"{prefix}{name}"
        own = _with_dotted_keys(value, f"{key}.") if isinstance(value, Mapping) else {key: value}
        if repeated := own.keys() & flat.keys():
            raise ValueError(f"{min(repeated)} is given twice; keep only one")
        flat |= own
    return flat
