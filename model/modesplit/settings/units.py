"""Numbers with units. A bare number is SI; text such as "10 min" is converted exactly."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from numbers import Real
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from modesplit.errors import shown

# Pint's full registry takes longer to load than a small run takes to step.
_DEFINITIONS = """
milli- = 1e-3 = m-
centi- = 1e-2 = c-
kilo- = 1e3 = k-
meter = [length] = m = metre
second = [time] = s = sec
gram = [mass] = g
kelvin = [temperature]; offset: 0 = K = Kelvin
degree_Celsius = kelvin; offset: 273.15 = degC = degreeC = celsius = Celsius
@alias degC = deg_C = degree_C = degrees_C = degrees_Celsius
radian = [] = rad
minute = 60 * second = min
hour = 60 * minute = h = hr
day = 24 * hour = d
week = 7 * day
year = 365.25 * day = yr
newton = kilogram * meter / second ** 2 = N
pascal = newton / meter ** 2 = Pa
joule = newton * meter = J
watt = joule / second = W
"""
# Loading Pint at all takes long too, so the commonest multiples of a unit do without it.
COMMON_MULTIPLES = {
    "s": {"min": 60, "h": 3600, "hour": 3600, "hours": 3600, "day": 86400, "days": 86400},
    "m": {"km": 1000},
}
_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(.*)", re.DOTALL)
_DECIMAL_COMMA = re.compile(r"\d,\d")
_FORTRAN_EXPONENT = re.compile(r"^([-+]?[\d.]{1,40})[dD]([-+]?\d+)(?!\S)")
_TYPESET = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹·^", "--0123456789*^")
# In other units, such as K, N and mW, the case has a meaning.
_ANY_CASE = re.compile(r"(sec|second|min|minute|hr|hour|day|week|year)s?|h|km", re.IGNORECASE)
# Pint would work out any power, however long that took.
_HARMLESS_UNIT = re.compile(r"(?:\*\*\(?-?\d(?![\d.]|[ )]*\*\*)|\*(?!\*)|[^*]){,60}")
_MOST_POWERS = 4


@cache
def _registry(whole: bool) -> Any:
    import pint

    if whole:
        return pint.UnitRegistry()
    return pint.UnitRegistry(_DEFINITIONS.splitlines(), non_int_type=Fraction)


def _parse_units(text: str, whole: bool) -> Any:
    """Read pint's spelling ("m^2/s"), CF's ("m2 s-1") or a leading slash ("/s")."""
    expression = re.sub(r"^/", "1/", text.translate(_TYPESET)).replace("°C", "degC")
    expression = re.sub(r"(?<=[A-Za-z])(-?\d+)", r"**\1", expression.replace("^", "**"))
    try:
        if not _HARMLESS_UNIT.fullmatch(expression) or expression.count("**") > _MOST_POWERS:
            raise ValueError(expression)
        return _registry(whole).parse_units(expression)
    except Exception as error:  # Pint's parser raises errors of many unrelated types.
        raise ValueError(f"{shown(text)} is not a known unit") from error


@cache
def convert(number: Fraction, given: str, wanted: str, rare: bool = False) -> float:
    """Change units in rational arithmetic, so that 0.1 h is exactly 360 s.

    With `rare`, every unit that Pint knows is understood, in floating point.
    """
    if given == wanted:
        return float(number)
    if factor := COMMON_MULTIPLES.get(wanted, {}).get(given):
        return float(number * factor)
    quantity = _registry(rare).Quantity(
        float(number) if rare else number, _parse_units(given, rare)
    )
    try:
        if wanted == "K":  # Kelvin holds only differences, so "2 degC" is 2 K.
            quantity = quantity - _registry(rare).Quantity(0, quantity.units)
        return float(quantity.to(_parse_units(wanted, rare)).magnitude)
    except TypeError as error:
        raise ValueError(f"'{given}' cannot be converted to {wanted}") from error


def _read_text(text: str, units: str | None) -> float:
    plain = " ".join(text.replace("\N{MINUS SIGN}", "-").split())
    if _DECIMAL_COMMA.search(plain):
        raise ValueError(
            f"{shown(text)} has a comma; write a decimal point and no thousands separator, and in "
            "a list put a space after each comma"
        )
    if units == "s-1" and re.fullmatch(r"\S*\dd-1", plain):
        raise ValueError(
            f"{shown(text)} could be a power of ten or a rate a day; write e-1 or /day"
        )
    match = _NUMBER_AND_UNIT.fullmatch(_FORTRAN_EXPONENT.sub(r"\1e\2", plain))
    if match is None or (match[2] and units is None):
        expected = "a number" if units is None else f"a number in {units}, or with its unit"
        raise ValueError(f"expected {expected}, got {shown(text)}")
    number, given = match.groups()
    if not given:
        return float(number)
    given = given.lower() if _ANY_CASE.fullmatch(given) else given
    try:
        return convert(Fraction(number), given, units)
    except ValueError as error:
        hint = "; m is metres, and min is minutes" * ((given, units) == ("m", "s"))
        raise ValueError(f"cannot read {shown(text)}: {error}{hint}") from error


@dataclass(frozen=True)
class Units:
    """Marks a float setting as held in these units (CF spelling); None is a pure number."""

    symbol: str | None

    def read(self, value: object) -> float:
        """The finite float that a number or a text stands for."""
        # NumPy's durations pass for whole numbers, which would lose their unit.
        is_duration = getattr(getattr(value, "dtype", None), "kind", None) == "m"
        if is_duration or isinstance(value, bool) or not isinstance(value, str | Real):
            raise ValueError(f"expected a number, got {shown(value)}")
        try:
            number = _read_text(value, self.symbol) if isinstance(value, str) else float(value)
        except OverflowError:
            number = math.inf
        if not math.isfinite(number):
            raise ValueError(f"expected a finite number, got {shown(value)}")
        return number + 0.0  # Turns -0.0 into 0.0, so that equal settings print alike.

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.read, handler(source))


def read_integer(value: object) -> int:
    """The integer that 64, 64.0 or "64" stands for."""
    number = Units(None).read(value)
    if not number.is_integer():
        raise ValueError(f"expected a whole number, got {value}")
    return int(number)


Integer = Annotated[int, BeforeValidator(read_integer)]
Number = Annotated[float, Units(None)]
Length = Annotated[float, Units("m")]
Duration = Annotated[float, Units("s")]
Timescale = Annotated[Duration, Field(gt=0)]
Speed = Annotated[float, Units("m s-1")]
Acceleration = Annotated[float, Units("m s-2")]
Frequency = Annotated[float, Units("s-1")]
FrequencyGradient = Annotated[float, Units("m-1 s-1")]
Diffusivity = Annotated[float, Units("m2 s-1")]
BiharmonicDiffusivity = Annotated[float, Units("m4 s-1")]
Stress = Annotated[float, Units("N m-2")]
HeatFlux = Annotated[float, Units("W m-2")]
Density = Annotated[float, Units("kg m-3")]
Temperature = Annotated[float, Units("degC")]
TemperatureDifference = Annotated[float, Units("K")]
Expansivity = Annotated[float, Units("K-1")]
HeatCapacity = Annotated[float, Units("J kg-1 K-1")]
