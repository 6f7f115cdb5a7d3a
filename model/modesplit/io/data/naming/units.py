"""The units that data files use, in the spellings that they use."""

import re
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from modesplit.settings.spelling import letters
from modesplit.settings.units import convert

# The factor and the offset that lead to degC.
_TEMPERATURES = {
    r"(deg(ree)?s?)?(c|celsius|celcius|centigrade)(scale)?": (1.0, 0.0),
    r"(deg(ree)?s?)?(k|kelvins?)": (1.0, -273.15),
    r"(deg(ree)?s?)?(f|fahrenheit)": (5 / 9, -160 / 9),
}
# Salinity is labelled in many ways that all mean about the same.
_SALINITY = re.compile(
    r"psu|pss(19)?(78)?|ppt|1|1e0?3|0001|permille?|practicalsalinity(units?|scale)?"
    r"|(nondimensional|dimensionless|unitless)"
)
FRESH_WATER_DENSITY = 1000.0
# By the units wanted: those that settings do not know.
_FACTORS = {
    "m": {"ft": 0.3048, "feet": 0.3048, "foot": 0.3048, "fathom": 1.8288, "fathoms": 1.8288},
    "N m-2": dict.fromkeys(("dyncm2", "dynecm2", "dynescm2", "dynecentimeter2"), 0.1),
}
_RUN_TOGETHER = re.compile(r"\b(N|W|J|kg)(?=m\b|m\d)|\b([cm]?m)(?=s\W*1)|(?<=\d)(?=[A-Za-z])")


def conversion(given: str, wanted: str) -> tuple[float, float]:
    """The factor and then the offset that lead to the units wanted, or a `ValueError`."""
    plain = letters(given)
    if wanted == "1" or given == wanted:  # A passive tracer may be in any units.
        return 1.0, 0.0
    if wanted == "degC":
        for spellings, found in _TEMPERATURES.items():
            if re.fullmatch(spellings, plain):
                return found
        raise ValueError(given)
    if wanted == "g kg-1" and _SALINITY.fullmatch(plain):
        return 1.0, 0.0
    if plain in _FACTORS.get(wanted, {}):
        return _FACTORS[wanted][plain], 0.0
    if wanted == "m s-1":
        with suppress(ValueError):
            return factor_between(given, "kg m-2 s-1") / FRESH_WATER_DENSITY, 0.0
    return factor_between(given, wanted), 0.0


def factor_between(given: str, wanted: str, rare: bool = False) -> float:
    """For units that have no offset. With `rare`, all that Pint knows, which takes a while."""
    for spelling in _spellings(given):
        with suppress(ValueError):
            return convert(Fraction(1), spelling, wanted, rare)
    raise ValueError(f"'{given}' cannot be converted to {wanted}")


def _spellings(given: str) -> Iterator[str]:
    # UDUNITS multiplies with a full stop. Whole words have no prefix whose case could matter.
    spelt = re.sub(r"(?<=\w)\.(?=[A-Za-z])", " ", given)
    spelt = re.sub(r"[A-Za-z]{3,}", lambda word: word[0].lower(), spelt)
    yield (spelt := re.sub(r" of water( equivalent)?", "", spelt))
    # Ferret's data sets are in capitals, as W/M2 and CM/S.
    spelt = re.sub(
        r"(?<![A-Za-z])([CMK]?M|KG|[SGHD]|HR)(?![A-Za-z])", lambda m: m[0].lower(), spelt
    )
    symbols = {"w": "W", "n": "N", "pa": "Pa", "PA": "Pa", "Kg": "kg"}
    spelt = re.sub(r"[A-Za-z]+", lambda word: symbols.get(word[0], word[0]), spelt)
    yield _RUN_TOGETHER.sub(r"\g<0> ", spelt)
