"""The complete settings of one run, and look-up by dotted key."""

import re
from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any, Literal, Self, get_args

from pydantic import Field, SerializeAsAny, field_validator, model_validator
from pydantic.fields import FieldInfo

from modesplit.errors import InputError, suggestion
from modesplit.settings.assimilation import Assimilation
from modesplit.settings.basin import Domain, Grid
from modesplit.settings.coastal.boundaries import Boundaries
from modesplit.settings.coastal.rivers import River, faults_of
from modesplit.settings.coastal.tides import Tides
from modesplit.settings.composition import uncomposing_changes, with_scheme
from modesplit.settings.data import Data
from modesplit.settings.documents.xarray_inputs import with_stored_arrays
from modesplit.settings.forcing import Forcing
from modesplit.settings.kinds import Boundary
from modesplit.settings.output import Checkpoint, Output
from modesplit.settings.perturbation import Perturbation
from modesplit.settings.physics import Advection, Initial, Physics
from modesplit.settings.schemes import FreeSurface, Time
from modesplit.settings.section import Section
from modesplit.settings.spelling import alternatives
from modesplit.settings.statistics import Statistics
from modesplit.settings.units import Units

_UNSAFE_NAME = re.compile(r'[\x00-\x1f/\\:*?"<>|{}]|^[.~\s]|\s$|^$')
_LONGEST_NAME_BYTES = 255


class Settings(Section):
    """Everything that defines one run, in SI units. An experiment is loaded into it.

    Parameters
    ----------
    **data
        The sections and keys of an experiment, such as `time={"dt": 600}`. The page "Settings" of
        the manual describes each one, as does the `description` of its field here.
    """

    name: str = Field(
        default="ocean",
        description="Name of the results' folder; by default the experiment file's name.",
    )
    case: str = Field(default="ocean", description="The set-up, which supplies every default.")
    precision: Literal["float64", "float32"] = Field(
        default="float64", description="Floating-point format of the stepped fields."
    )
    grid: Grid = Field(default=Grid(), description=Grid.__doc__)
    domain: Domain = Field(default=Domain(), description=Domain.__doc__)
    physics: Physics = Field(default=Physics(), description=Physics.__doc__)
    advection: Advection = Field(default=Advection(), description=Advection.__doc__)
    initial: Initial = Field(default=Initial(), description=Initial.__doc__)
    perturbation: Perturbation = Field(default=Perturbation(), description=Perturbation.__doc__)
    forcing: Forcing = Field(default=Forcing(), description=Forcing.__doc__)
    boundaries: Boundaries = Field(default=Boundaries(), description=Boundaries.__doc__)
    tides: Tides = Field(default=Tides(), description=Tides.__doc__)
    rivers: tuple[River, ...] = Field(
        default=(),
        description="Point sources of water, such as {x: 63 km, y: 21 km, discharge: 1500 m3/s}.",
    )
    data: Data = Field(default=Data(), description=Data.__doc__)
    time: Time = Field(default=Time(), description=Time.__doc__)
    free_surface: FreeSurface = Field(default=FreeSurface(), description=FreeSurface.__doc__)
    assimilation: Assimilation = Field(default=Assimilation(), description=Assimilation.__doc__)
    parameters: SerializeAsAny[Section] = Field(
        default=Section(), description="The case's own settings."
    )
    measures: tuple[str, ...] = Field(
        default=(), description="Your own measures, by their names in a plug-in."
    )
    output: Output = Field(default=Output(), description=Output.__doc__)
    statistics: Statistics = Field(default=Statistics(), description=Statistics.__doc__)
    checkpoint: Checkpoint = Field(default=Checkpoint(), description=Checkpoint.__doc__)

    @model_validator(mode="before")
    @classmethod
    def _store_arrays(cls, given: object) -> object:
        return with_stored_arrays(given) if isinstance(given, Mapping) else given

    @model_validator(mode="before")
    @classmethod
    def _follow_the_scheme(cls, given: object) -> object:
        return with_scheme(given) if isinstance(given, Mapping) else given

    @field_validator("measures", "rivers", mode="before")
    @classmethod
    def _allow_an_empty_heading(cls, given: object) -> object:
        return () if given is None else given

    @field_validator("name")
    @classmethod
    def _require_folder_name(cls, name: str) -> str:
        if _UNSAFE_NAME.search(name) or len(name.encode(errors="replace")) > _LONGEST_NAME_BYTES:
            raise ValueError(
                f"{name!r} cannot name a folder; set name to a short one made of letters, "
                "digits, '-' and '_'"
            )
        return name

    @model_validator(mode="after")
    def _require_walls_on_a_sphere(self) -> Self:
        if self.grid.coordinates == "spherical" and self.domain.y_boundary == Boundary.PERIODIC:
            raise ValueError("domain.y_boundary: latitude is not periodic; set it to wall")
        return self

    @model_validator(mode="after")
    def _require_an_edge_for_the_outside(self) -> Self:
        given = "tides" if self.tides.is_on else self.boundaries.file and "boundaries.file"
        if given and not self.domain.open_edges:
            raise ValueError(
                f"{given}: the sea outside acts only through an open edge, and there is none; name "
                "one in domain.open_edges, such as [west]"
            )
        return self

    @model_validator(mode="after")
    def _require_fields_that_are_read(self) -> Self:
        self.data.require_known(self.physics.passive_tracers)
        return self

    @model_validator(mode="after")
    def _require_what_rivers_name(self) -> Self:
        passive, has_file = self.physics.passive_tracers, self.forcing.river_file is not None
        if fault := next(faults_of(self.rivers, passive, has_file), None):
            raise ValueError(fault)
        return self

    @model_validator(mode="after")
    def _require_a_window_for_statistics(self) -> Self:
        start, end = self.statistics.start, self.time.end
        if start is not None and start >= end:
            raise ValueError(
                f"statistics.start: {start:g} s is not before time.end, {end:g} s, so the window "
                "is empty; start earlier or run longer"
            )
        return self

    def changed(self, **sections: Mapping[str, Any]) -> Self:
        """A copy with some keys of some sections replaced. They are not validated."""
        new = {name: getattr(self, name).model_copy(update=to) for name, to in sections.items()}
        return self.model_copy(update=new)

    def uncomposed(self) -> Self:
        """A copy whose stepper steps every term alike, with the same operators in space."""
        return self.changed(**uncomposing_changes(self.advection))

    def value(self, key: str) -> Any:
        """The setting or section at a dotted key such as "time.dt"."""
        _field(self, key)
        return reduce(getattr, key.split("."), self)


def fields_of(section: Section, prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Every dotted key in a section, those of nested sections included, with its definition."""
    for name, field in type(section).model_fields.items():
        yield prefix + name, field
        value = getattr(section, name)
        if isinstance(value, Section):
            yield from fields_of(value, f"{prefix}{name}.")


def units_of(settings: Settings, key: str) -> str | None:
    """The units in which a setting is held, in CF spelling; None if it has none."""
    field = _field(settings, key)
    optional = [mark for option in get_args(field.annotation) for mark in get_args(option)]
    marks = [*field.metadata, *optional]
    return next((mark.symbol for mark in marks if isinstance(mark, Units)), None)


def number_type_of(settings: Settings, key: str) -> type | None:
    """Float or int, if a setting can be such a number."""
    kinds = [*alternatives(_field(settings, key).annotation)]
    return next((kind for kind in (float, int) if kind in kinds), None)


def _field(settings: Settings, key: str) -> FieldInfo:
    section: Any = settings
    *path, name = key.split(".")
    for part in path:
        section = getattr(section, part) if part in type(section).model_fields else None
        if not isinstance(section, Section):
            break
    if not isinstance(section, Section) or name not in type(section).model_fields:
        raise InputError(f"{key}: unknown key; {suggestion(key, dict(fields_of(settings)))}")
    return type(section).model_fields[name]
