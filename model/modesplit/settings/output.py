"""The sections that say what is written, and when."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from modesplit.settings.section import Section
from modesplit.settings.units import Units


class _Times(Units):
    """Marks a setting as an interval, or a list of times, whose order and repeats mean nothing."""

    def read(self, value: object) -> Any:
        if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
            if (interval := super().read(value)) <= 0:
                raise ValueError(f"must be above 0, got {value!r}")
            return interval
        times = tuple(sorted(set(map(super().read, value))))
        if times and times[0] < 0:
            raise ValueError(f"times must be at least 0, got {times[0]:g}")
        return times


TIMES = _Times("s")
Schedule = Annotated[float | tuple[float, ...], TIMES]


class Checkpoint(Section):
    """Saving a run, so that it can go on after an interruption."""

    interval: Schedule | None = Field(
        default=None,
        description="Time between checkpoints, or a list of times; null writes none.",
    )


class Output(Section):
    """What is written, and where."""

    interval: Schedule | None = Field(
        default=None,
        description="Time between records, or a list of times; null keeps the start and the end.",
    )
    mean_interval: Schedule | None = Field(
        default=None,
        description="Length of the fields' time means, or a list of their ends; null writes none.",
    )
    series_interval: Schedule | None = Field(
        default=None,
        description="Time between values of the series, or a list of times; null: at records.",
    )
    variables: tuple[str, ...] | None = Field(
        default=None, description="Fields to write; null writes all."
    )
    precision: Literal["float64", "float32"] = Field(
        default="float64", description="Precision of the written fields."
    )
    directory: Path = Field(
        default=Path("results"), description="Folder that holds each ensemble's own."
    )

    @field_validator("variables")
    @classmethod
    def _order_variables(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        """Order and repeats mean nothing, so they must not tell two runs apart."""
        return names and tuple(sorted(set(names)))
