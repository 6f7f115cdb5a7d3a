"""The section that gives the tide outside the open edges."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from modesplit.errors import shown, suggestion
from modesplit.settings.section import Section
from modesplit.settings.spelling import spelt
from modesplit.settings.units import Duration, Length, Units

# Degrees an hour, from table 2 of Schureman (1958), Manual of Harmonic Analysis and Prediction of
# Tides, US Coast and Geodetic Survey Special Publication 98.
_SPEEDS = {
    "M2": 28.9841042, "K1": 15.0410686, "S2": 30.0, "O1": 13.9430356, "P1": 14.9589314,
    "N2": 28.4397295, "K2": 30.0821373, "Q1": 13.3986609, "NU2": 28.5125831, "J1": 15.5854433,
    "MU2": 27.9682084, "L2": 29.5284789, "T2": 29.9589333, "2N2": 27.8953548, "OO1": 16.1391017,
    "S1": 15.0, "M3": 43.4761563, "M4": 57.9682084, "MS4": 58.9841042, "MN4": 57.4238337,
    "S4": 60.0, "M6": 86.9523127, "M8": 115.9364166, "Mf": 1.0980331, "Mm": 0.5443747,
    "MSf": 1.0158958, "Ssa": 0.0821373, "Sa": 0.0410686,
}  # fmt: skip
PERIODS = {name: 360 * 3600 / speed for name, speed in _SPEEDS.items()}
# A period within this share of a constituent's has its name. 12.42 h is M2, and T2 is not S2.
_SAME_PERIOD = 3e-4
_LONGEST_DEFAULT_RAMP = 86400.0
_ANGLE = re.compile(r"(.*?)\s*(°|deg(?:ree)?s?|rad(?:ian)?s?)", re.DOTALL)


def name_of_period(period: float) -> str:
    """The constituent that has a period in seconds, or else that period in hours."""
    near = (name for name, own in PERIODS.items() if abs(period / own - 1) < _SAME_PERIOD)
    return next(near, f"{period / 3600:.6g} h")


def importance(period: float) -> int:
    """A constituent's place in the table, where the usually larger ones of each kind come first."""
    names = list(PERIODS)
    return names.index(name) if (name := name_of_period(period)) in names else len(names)


def _in_degrees(given: Any) -> float:
    found = _ANGLE.fullmatch(given.strip()) if isinstance(given, str) else None
    number = Units(None).read(found[1] if found else given)
    return math.degrees(number) if found and found[2].startswith("rad") else number


class Tide(Section):
    """One constituent, whose surface is amplitude x cos(2 pi t / period - phase)."""

    constituent: str | None = Field(default=None, description="Its name, such as M2.")
    period: Annotated[Duration, Field(gt=0)] | None = Field(
        default=None, description="Its period, in place of a name."
    )
    amplitude: Annotated[Length, Field(ge=0)] | None = Field(
        default=None, description="Amplitude of the surface outside."
    )
    phase: Annotated[float, BeforeValidator(_in_degrees)] = Field(
        default=0.0, description="Lag of high water behind the run's start, in degrees."
    )

    @model_validator(mode="before")
    @classmethod
    def _allow_a_bare_name(cls, given: Any) -> Any:
        for key in given if isinstance(given, Mapping) else ():
            if key not in cls.model_fields:
                advice = suggestion(key, cls.model_fields)
                raise ValueError(f"{shown(key)} is not a key of a constituent; {advice}")
        return {"constituent": given} if isinstance(given, str) else given

    @field_validator("constituent")
    @classmethod
    def _require_a_known_name(cls, given: str | None) -> str | None:
        if (name := spelt(given, PERIODS)) is not None and name not in PERIODS:
            raise ValueError(
                f"{shown(given)} is not a known constituent; {suggestion(name, PERIODS)}"
            )
        return name

    @model_validator(mode="after")
    def _require_one_period(self) -> Self:
        if (self.constituent is None) == (self.period is None):
            raise ValueError("give each tide either a constituent, such as M2, or a period")
        return self

    @property
    def seconds(self) -> float:
        """Its period, however that was given."""
        return self.period or PERIODS[self.constituent or ""]

    @property
    def name(self) -> str:
        """What results and messages call it."""
        return name_of_period(self.seconds)

    def __str__(self) -> str:
        size = "" if self.amplitude is None else f" {self.amplitude:.12g} m"
        own = self.constituent or f"{self.seconds / 3600:.12g} h"
        return own + size + f" {self.phase:.12g} deg" * bool(self.phase)


def tides_as_section(given: Any) -> Any:
    """A list of constituents, a single one or a file may stand for the whole section."""
    if isinstance(given, str | os.PathLike):
        is_name = spelt(given, PERIODS) in PERIODS
        return {"constituents": [given]} if is_name else {"file": given}
    if isinstance(given, list | tuple):
        return {"constituents": given}
    if type(given) is dict and (own := {k: given[k] for k in given if k in Tide.model_fields}):
        return {"constituents": [own], **{k: given[k] for k in given if k not in own}}
    return given


class Tides(Section):
    """The tide outside the open edges. A list of constituents, or a file, may stand for it all."""

    constituents: tuple[Tide, ...] = Field(
        default=(),
        description="Uniform tides, as in [{constituent: M2, amplitude: 0.1 m, phase: 0}], with "
        "the phase in degrees. A period may replace the name. Beside a file, the names of the "
        "constituents to take from it.",
    )
    file: Path | None = Field(
        default=None,
        description="Data file of the constituents' amplitudes and phases, such as ROMS's.",
    )
    ramp: Annotated[Duration, Field(ge=0)] | None = Field(
        default=None,
        description="Time over which the tide grows from nothing; null makes it the longest "
        "period, or one day if that is shorter.",
    )
    reference_date: str | None = Field(
        default=None,
        description="Date to which the file's phases refer, as 2012-10-28, in place of its own. "
        "If there is none, they refer to the run's start.",
    )
    analysis_start: Annotated[Duration, Field(ge=0)] | None = Field(
        default=None,
        description="Start of the harmonic analysis, which runs to the end; null makes it the "
        "end of the ramp.",
    )

    @model_validator(mode="before")
    @classmethod
    def _allow_the_short_forms(cls, given: Any) -> Any:
        section = tides_as_section(given)
        if isinstance(section, Mapping) and isinstance(section.get("constituents"), Mapping | None):
            one = section.get("constituents")
            return {**section, "constituents": [one] if one else []}
        return section

    @model_validator(mode="after")
    def _require_one_source_for_each(self) -> Self:
        names = [tide.name for tide in self.constituents]
        for tide in self.constituents:
            if names.count(tide.name) > 1:
                raise ValueError(f".constituents: {tide.name} is given twice; keep only one")
            if self.file is None and tide.amplitude is None:
                raise ValueError(f".constituents: {tide.name} needs an amplitude, or tides.file")
            if self.file is not None and (tide.amplitude is not None or tide.phase):
                raise ValueError(
                    f".constituents: tides.file gives the amplitude and the phase of {tide.name}; "
                    "list only the names to take from the file, or remove the file"
                )
        return self

    @property
    def is_on(self) -> bool:
        """Whether there is a tide."""
        return bool(self.constituents) or self.file is not None

    def ramp_for(self, longest_period: float) -> float:
        """The seconds over which the tide grows."""
        return min(longest_period, _LONGEST_DEFAULT_RAMP) if self.ramp is None else self.ramp

    def __str__(self) -> str:
        listed = [*map(str, self.constituents), *([self.file.name] if self.file else [])]
        others = self.model_dump(exclude={"constituents", "file"}, exclude_none=True)
        return ", ".join([*listed, *(f"{key} {own}" for key, own in others.items())]) or "none"
