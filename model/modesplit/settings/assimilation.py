"""The section that fits a run's start to observations."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from modesplit.errors import shown
from modesplit.settings.output import Schedule
from modesplit.settings.section import Section
from modesplit.settings.units import Integer, Length, Number, Units


class _ByField(dict[str, float]):
    """Settings are hashed, and never changed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self.items()))


def _read_deviations(given: object) -> Any:
    if given is None:
        return None
    if not isinstance(given, Mapping):
        return _deviation(given)
    if not given:
        raise ValueError("name at least one field, as in {eta: 0.1}")
    deviations = {}
    for name in sorted(given, key=str):
        try:
            deviations[str(name)] = _deviation(given[name])
        except ValueError as error:
            raise ValueError(f"{shown(name)}: {error}") from None
    return deviations


def _deviation(given: object) -> float:
    if (deviation := Units(None).read(given)) <= 0:
        raise ValueError(f"must be above 0, got {shown(given)}")
    return deviation


Deviations = Annotated[
    float | dict[str, float] | None,
    BeforeValidator(_read_deviations),
    AfterValidator(lambda value: _ByField(value) if isinstance(value, dict) else value),
]


class Assimilation(Section):
    """4D-Var: the start is fitted to observations from time 0 to time.end, and then run."""

    background_error: Deviations = Field(
        default=None,
        description="Standard deviation of the start's error, by field, as in {eta: 0.1}, or one "
        "number for all. Only these fields are fitted; null assimilates nothing.",
    )
    correlation_length: Annotated[Length, Field(gt=0)] | None = Field(
        default=None,
        description="L in the correlation exp(-r^2 / 2L^2) of the start's errors; null is a tenth "
        "of the domain's longer side.",
    )
    observations: Path | None = Field(
        default=None,
        description="Table, NetCDF or Zarr file of observations; null makes a twin experiment.",
    )
    start: str | None = Field(
        default=None,
        description="Date at which the run starts, as 2001-12-30 06:00, for observations with "
        "dates; null is the date from which the file's times count.",
    )
    observation_error: Deviations = Field(
        default=None,
        description="Standard deviation of the observations, by field or for all, where the file "
        "gives none. A twin observes these fields; null is a hundredth of background_error there.",
    )
    observation_count: Integer = Field(
        default=1000, gt=0, description="A twin's observations of each field."
    )
    observation_interval: Schedule | None = Field(
        default=None,
        description="Time between a twin's observations, or a list of times; null scatters them.",
    )
    seed: Integer = Field(
        default=0, ge=0, lt=2**31, description="Picks a twin's truth and observations."
    )
    iterations: Integer = Field(default=100, ge=0, description="Most iterations of L-BFGS.")
    tolerance: Number = Field(
        default=1e-5, ge=0, lt=1, description="Share of the first gradient's size at which to stop."
    )

    @property
    def is_on(self) -> bool:
        """Whether the run assimilates."""
        return self.background_error is not None

    @model_validator(mode="after")
    def _require_background_error(self) -> Self:
        fields = type(self).model_fields
        if not self.is_on and any(value != fields[name].default for name, value in self):
            raise ValueError(
                ".background_error: is needed, to say which fields are fitted and how "
                "far they may move, as in {eta: 0.1}"
            )
        return self


def by_field(deviations: float | Mapping[str, float], fields: Iterable[str]) -> dict[str, float]:
    """The deviations of those among some fields that have one, in the fields' order."""
    if isinstance(deviations, Mapping):
        return {name: deviations[name] for name in fields if name in deviations}
    return dict.fromkeys(fields, deviations)
