"""The units that data files use, in the spellings that they use."""

import re
from contextlib import suppress
from fractions import Fraction

from modesplit.settings.spelling import letters
from modesplit.settings.units import convert

_CELSIUS = re.compile(r"(deg(ree)?s?)?(c|celsius|celcius|centigrade)(scale)?")
_KELVIN = re.compile(r"(deg(ree)?s?)?(k|kelvins?)")
# Salinity is labelled in many ways that all mean about the same.
_SALINITY = re.compile(r"psu|pss(19)?(78)?|ppt|1|1e0?3|0001|permille?|practicalsalinityunits?")
_FRESH_WATER_DENSITY = 1000.0
# By the units wanted: those that settings do not know.
_FACTORS = {
    "m": {"ft": 0.3048, "feet": 0.3048, "foot": 0.3048, "fathom": 1.8288, "fathoms": 1.8288},
    "N m-2": dict.fromkeys(("dyncm2", "dynecm2", "dynescm2", "dynecentimeter2"), 0.1),
}


def conversion(given: str, wanted: str) -> tuple[float, float]:
    """The factor and then the offset that lead to the units wanted, or a `ValueError`."""
    plain = letters(given)
    if wanted == "1" or given == wanted:  # A passive tracer may be in any units.
        return 1.0, 0.0
    if wanted == "degC":
        if _CELSIUS.fullmatch(plain) or _KELVIN.fullmatch(plain):
            return 1.0, -273.15 * bool(_KELVIN.fullmatch(plain))
        raise ValueError(given)
    if wanted == "g kg-1" and _SALINITY.fullmatch(plain):
        return 1.0, 0.0
    if plain in _FACTORS.get(wanted, {}):
        return _FACTORS[wanted][plain], 0.0
    # UDUNITS multiplies with a full stop. Whole words have no prefix whose case could matter.
    spelt = re.sub(r"(?<=\w)\.(?=[A-Za-z])", " ", given)
    spelt = re.sub(r"[A-Za-z]{3,}", lambda word: word[0].lower(), spelt)
    if wanted == "m s-1":
        with suppress(ValueError):
            return convert(Fraction(1), spelt, "kg m-2 s-1") / _FRESH_WATER_DENSITY, 0.0
    return convert(Fraction(1), spelt, wanted), 0.0
