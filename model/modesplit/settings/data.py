"""The section that says what a data file does not say of itself."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from modesplit.errors import shown, suggestion
from modesplit.settings.calendars import Calendar, calendar_named
from modesplit.settings.section import Section
from modesplit.settings.spelling import spelt
from modesplit.settings.units import Duration

SIGNED = ("depth", "tau_x", "tau_y", "heat_flux", "freshwater_flux")
# What a file's temperature and salinity can be, with TEOS-10's own first.
KINDS = {
    "temperature": ("conservative", "potential", "in_situ"),
    "salinity": ("absolute", "practical"),
}
_FIELDS = (
    *SIGNED,
    *("eta", "u", "v", "temperature", "salinity", "tracer", "q", "psi"),
    *("wave_real", "wave_imaginary", "restoring_rate", "target_temperature", "target_salinity"),
)


class _Table(dict[str, str]):
    """Hashable, as all settings are."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def _by_field(example: str) -> BeforeValidator:
    def read(given: Any) -> dict[str, str]:
        if not isinstance(given, Mapping | None):
            raise ValueError(f"expected entries by field, such as {example}, got {shown(given)}")
        return {str(field): str(text) for field, text in (given or {}).items() if text is not None}

    return BeforeValidator(read)


_FROZEN = AfterValidator(lambda table: _Table(sorted(table.items())))
_Direction = Annotated[Literal["up", "down"], BeforeValidator(lambda word: word.lower())]


def _as_cf_calendar(given: Any) -> Any:
    return calendar_named(given) or given


class Data(Section):
    """How to read the data files, where they do not say so themselves."""

    names: Annotated[dict[str, str], _by_field("{depth: Band1}"), _FROZEN] = Field(
        default={},
        description="The file's variable for a field, as in {depth: Band1}. It may be a sum, "
        "as rain - evaporation, or none to leave the field out.",
    )
    units: Annotated[dict[str, str], _by_field("{temperature: K}"), _FROZEN] = Field(
        default={}, description="A field's units in its file, as in {temperature: K}."
    )
    positive: Annotated[dict[str, _Direction], _by_field("{depth: up}"), _FROZEN] = Field(
        default={},
        description="Whether the depth or a surface flux counts up or down in its file, as in "
        "{depth: up} for elevations. Down is into the ocean.",
    )
    calendar: Annotated[Calendar | None, BeforeValidator(_as_cf_calendar)] = Field(
        default=None,
        description="Calendar of the files' dates, in place of their own. If some time axes "
        "state no calendar that is known, it holds only for those.",
    )
    time_origin: str | None = Field(
        default=None,
        description="Date from which a time axis counts if its units give none, as 1858-11-17.",
    )
    coordinates: Annotated[dict[str, str], _by_field("{x: easting}"), _FROZEN] = Field(
        default={},
        description="The file's coordinate or dimension for x, y, z or time, as in {z: level}.",
    )
    zeros: Annotated[dict[str, Literal["land", "water"]], _by_field("{eta: land}"), _FROZEN] = (
        Field(
            default={},
            description="Whether a field's exact zeros are land or water, as in {salinity: water}.",
        )
    )
    accumulation_period: Annotated[Duration, Field(gt=0)] | None = Field(
        default=None,
        description="Time over which each record of an accumulated flux was summed, as 1 h in "
        "ERA5's hourly data.",
    )
    quantities: Annotated[dict[str, str], _by_field("{temperature: potential}"), _FROZEN] = Field(
        default={},
        description="Under TEOS-10, whether a file's temperature is conservative, potential or "
        "in_situ, and its salinity absolute or practical, as in {temperature: potential}.",
    )

    @field_validator("quantities")
    @classmethod
    def _require_kinds(cls, table: dict[str, str]) -> dict[str, str]:
        kinds = {}
        for field, word in table.items():
            if not (own := KINDS.get(field.removeprefix("target_"))):
                raise ValueError(f"{shown(field)} is neither a temperature nor a salinity")
            kinds[field] = spelt(word, own)
            if kinds[field] not in own:
                raise ValueError(f"{field} is {' or '.join(own)}, not {shown(word)}")
        return _Table(kinds)

    def require_known(self, tracers: tuple[str, ...]) -> None:
        """Refuse an entry for a field that no file can give."""
        if unknown := [axis for axis in self.coordinates if axis not in ("x", "y", "z", "time")]:
            raise ValueError(f"data.coordinates: {shown(unknown[0])} is not x, y, z or time")
        for key in ("names", "units", "positive", "zeros"):
            table = getattr(self, key)
            known = SIGNED if key == "positive" else (*_FIELDS, *tracers)
            if unknown := [field for field in table if field not in known]:
                advice = suggestion(unknown[0], known)
                raise ValueError(f"data.{key}: {shown(unknown[0])} is not a field; {advice}")
