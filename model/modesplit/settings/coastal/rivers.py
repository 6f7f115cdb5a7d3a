"""The rivers of an experiment: where each one enters the sea, and what it brings."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import (
    Field,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from modesplit.errors import shown, suggestion
from modesplit.settings.section import Section
from modesplit.settings.units import Duration, Integer, Length, Number, Temperature, Units

# The pairs of keys that can place a river.
PLACES = (("x", "y"), ("longitude", "latitude"), ("i", "j"))


class FileVariable(Section):
    """A series in `forcing.river_file`."""

    variable: str = Field(description="Name of the variable.")
    index: Integer | None = Field(
        default=None, ge=0, description="Which of the variable's rivers to take, counted from 0."
    )


# A constant, pairs of a time and a value, or a variable of the file.
Quantity = float | tuple[tuple[float, float], ...] | FileVariable


def _in_time(number: Any) -> Any:
    """The type of a quantity whose values are such numbers."""
    values, times = TypeAdapter(number), TypeAdapter(Duration)

    def read(given: Any, _handler: ValidatorFunctionWrapHandler) -> Quantity:
        """The form is told from the shape, so that a fault gets one message and not three."""
        if isinstance(given, Mapping | FileVariable):
            if isinstance(given, Mapping):
                _require_known(given, FileVariable)
            return FileVariable.model_validate(given)
        if not isinstance(given, list | tuple):
            return float(values.validate_python(given))
        if not given or not all(isinstance(own, list | tuple) and len(own) == 2 for own in given):
            raise ValueError(
                "a series is a list of [time, value] pairs, such as [[0, 0], [1 day, 1500]], but "
                f"got {shown(given)}"
            )
        pairs = tuple((times.validate_python(t), values.validate_python(v)) for t, v in given)
        for (earlier, _), (later, _) in pairwise(pairs):
            if later <= earlier:
                raise ValueError(f"the times must rise, but {later:g} s follows {earlier:g} s")
        return pairs

    series: Any = tuple[tuple[Duration, number], ...]
    return Annotated[number | series | FileVariable, WrapValidator(read)]


def _require_known(given: Mapping[Any, Any], section: type[Section]) -> None:
    for key in given:
        if key not in section.model_fields:
            raise ValueError(f"unknown key {shown(key)}; {suggestion(key, section.model_fields)}")


_Discharge = _in_time(Annotated[float, Field(ge=0), Units("m3 s-1")])
_Temperature = _in_time(Temperature)
_Salinity = _in_time(Annotated[float, Field(ge=0), Units(None)])
_Concentration = _in_time(Number)


class River(Section):
    """A point source of water, which enters the whole column of one cell."""

    name: str | None = Field(default=None, description="What messages call it.")
    x: Length | None = Field(default=None, description="Distance from the western edge.")
    y: Length | None = Field(default=None, description="Distance from the southern edge.")
    longitude: Number | None = Field(default=None, description="Degrees east.")
    latitude: Number | None = Field(default=None, ge=-90, le=90, description="Degrees north.")
    i: Integer | None = Field(default=None, description="Column of its cell, from 0.")
    j: Integer | None = Field(default=None, description="Row of its cell, from 0.")
    discharge: _Discharge = Field(description="Volume of water per second.")  # type: ignore[valid-type]
    temperature: _Temperature | None = Field(  # type: ignore[valid-type]
        default=None, description="Its temperature; null means that of the sea at its mouth."
    )
    salinity: _Salinity = Field(default=0.0, description="Its salinity, in g/kg.")  # type: ignore[valid-type]
    tracers: dict[str, _Concentration] = Field(  # type: ignore[valid-type]
        default={}, description="Its passive tracers, by name. Those left out are 0."
    )

    @model_validator(mode="before")
    @classmethod
    def _require_own_keys(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            _require_known(given, cls)
            if "discharge" not in given:
                raise ValueError("each river needs a discharge, such as 1500 m3/s")
        return given

    @model_validator(mode="after")
    def _require_one_place(self) -> Self:
        given = tuple(key for pair in PLACES for key in pair if getattr(self, key) is not None)
        if given not in PLACES:
            raise ValueError(
                "place each river by x and y, by longitude and latitude, or by i and j; "
                f"got {', '.join(given) or 'none of these'}"
            )
        return self

    def __hash__(self) -> int:
        return hash((self.name, *self.position.items(), frozenset(self.quantities.items())))

    def __str__(self) -> str:
        """All that it sets, so that the values of a sweep differ in their labels."""
        own = self.model_dump(exclude_defaults=True).items()
        return ", ".join(f"{k} {v:.12g}" if isinstance(v, float) else f"{k} {v}" for k, v in own)

    @property
    def title(self) -> str:
        """What messages call it."""
        units = {"x": " m", "y": " m"}
        place = ", ".join(f"{k} = {v:g}{units.get(k, '')}" for k, v in self.position.items())
        return f"the river {shown(self.name) + ' ' if self.name else ''}at {place}"

    @property
    def position(self) -> dict[str, float]:
        """The two keys that place it, with their values."""
        keys = (key for pair in PLACES for key in pair)
        return {key: value for key in keys if (value := getattr(self, key)) is not None}

    @property
    def quantities(self) -> dict[str, Quantity]:
        """The discharge and each tracer that is given, by name."""
        given = {name: getattr(self, name) for name in ("discharge", "temperature", "salinity")}
        return {**self.tracers, **{name: own for name, own in given.items() if own is not None}}


def reads_file(rivers: tuple[River, ...]) -> bool:
    """Whether any river takes a series from the file."""
    return any(isinstance(own, FileVariable) for r in rivers for own in r.quantities.values())


def are_steady(rivers: tuple[River, ...]) -> bool:
    """Whether every river gives only constants."""
    return all(isinstance(own, float) for river in rivers for own in river.quantities.values())


def faults_of(rivers: tuple[River, ...], passive: tuple[str, ...], has_file: bool) -> Iterator[str]:
    """What the rivers ask for that the other settings lack, as "key: cause"."""
    for river in rivers:
        for name in sorted(river.tracers.keys() - {*passive}):
            yield f"rivers: {river.title} brings {shown(name)}; add that to physics.passive_tracers"
    if reads_file(rivers) and not has_file:
        yield "rivers: a river names a variable, so give its file as forcing.river_file"
