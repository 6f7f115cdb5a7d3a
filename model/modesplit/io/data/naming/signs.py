"""Which way a depth or a surface flux counts in its file: up, down, or None if unknown."""

import re
from collections.abc import Mapping
from typing import Any

import xarray as xr

from modesplit.io.data import MisfitError
from modesplit.io.data.naming.names import text_of
from modesplit.io.data.naming.vocabulary import ERA5_TERMS, FLUX_DIRECTIONS
from modesplit.settings import Settings

_DEPTH_WORDS = {
    "down": r"depth|downward|^(bathy_meter|h)$",
    "up": r"elevation|altitude|height|upward|^rose$",
}
_FLUX_WORDS = {
    "down": r"downward|(positive|\+) ?=? ?down|\binto (the )?(sea|ocean|water)|\bp ?- ?e\b"
    r"|precip\w* (minus|-) evap|increases theta|decreases salinity|^net precipitation$",
    "up": r"upward|(positive|\+) ?=? ?up|\bout of (the )?(sea|ocean|water)|\be ?- ?p\b"
    r"|evap\w* (minus|-) precip|decreases theta|increases salinity|^net evaporation$",
}
_ERA5_NAMES = {name for terms in ERA5_TERMS.values() for each in terms.values() for name in each}
# GMT's grids of the relief name their variable z, and say no more of it than in their title.
_RELIEF = re.compile("etopo|gebco|srtm", re.IGNORECASE)


def stated_direction(dataset: xr.Dataset, name: str, field: str) -> str | None:
    """By the attributes that are meant for it: CF's, ROMS's and CROCO's."""
    attributes = dataset[name].attrs
    if (positive := text_of(attributes, "positive").lower()) in ("up", "down"):
        return positive
    if field == "depth":
        return _direction_in(text_of(attributes, "standard_name"), _DEPTH_WORDS)
    # Some of ERA5's standard names say upward, but the values count downward all the same.
    standard = [] if name.lower() in _ERA5_NAMES else ["standard_name"]
    return _first_direction(attributes, "positive", "positive_value", *standard)


def implied_direction(dataset: xr.Dataset, name: str, field: str) -> str | None:
    """By a variable's description, its name or the file's title."""
    attributes = dataset[name].attrs
    if field == "depth":
        is_relief = name == "z" and _RELIEF.search(text_of(dataset.attrs, "title"))
        texts = (name, text_of(attributes, "long_name"), "elevation" * bool(is_relief))
        return next(filter(None, (_direction_in(text, _DEPTH_WORDS) for text in texts)), None)
    if name.lower() in _ERA5_NAMES:
        # ECMWF writes powers as m**-2. A file from elsewhere may mean its standard name.
        is_untouched = "**" in text_of(attributes, "units") or "GRIB_paramId" in attributes
        is_sum = text_of(attributes, "units").startswith("J")
        said = _first_direction(attributes, "standard_name", "long_name")
        return "down" if is_untouched or is_sum or said != "up" else None
    described = _first_direction(attributes, "long_name", "description")
    return described or FLUX_DIRECTIONS.get(name.lower()) or _direction_in(name, _FLUX_WORDS)


def require_alike(
    settings: Settings, dataset: xr.Dataset, field: str, first: str, sign: int, other: str
) -> None:
    """Refuse a term of a sum that, with its sign, does not count the way that the first does."""
    ways = [
        stated_direction(dataset, name, field) or implied_direction(dataset, name, field)
        for name in (first, other)
    ]
    if field not in settings.data.names and (None in ways or ways[0] != ways[1]):
        raise MisfitError(
            f"{other} may not count the same way as {first}; write the sum with its signs as "
            f"data.names.{field}, as in {first} - {other}"
        )
    if None not in ways and (ways[0] == ways[1]) != (sign == 1):
        raise MisfitError(
            f"{first} counts {ways[0]} and {other} counts {ways[1]}, so write "
            f"{'-' if sign == 1 else '+'} before {other} in data.names.{field}"
        )


def may_act_on_the_air(dataset: xr.Dataset, name: str) -> bool:
    """Whether a stress is described as a flux of momentum, which may count either way."""
    text = " ".join(text_of(dataset[name].attrs, each) for each in ("long_name", "description"))
    is_flux = re.search("momentum.flux|upward", text.lower())
    return bool(is_flux) and _direction_in(text, _FLUX_WORDS) != "down"


def _first_direction(attributes: Mapping[Any, Any], *keys: str) -> str | None:
    found = (_direction_in(text_of(attributes, key), _FLUX_WORDS) for key in keys)
    return next(filter(None, found), None)


def _direction_in(text: str, words: Mapping[str, str]) -> str | None:
    text = text.lower()
    if words is _FLUX_WORDS:  # What negative values mean would give the opposite.
        text = re.sub(r"negative[^,;)]*", "", text.replace("_", " "))
    found = [way for way, pattern in words.items() if re.search(pattern, text)]
    return found[0] if len(found) == 1 else None
