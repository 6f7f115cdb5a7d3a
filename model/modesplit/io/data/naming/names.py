"""Which of a file's variables holds a field."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import xarray as xr

from modesplit.errors import suggestion
from modesplit.io.data import MisfitError
from modesplit.io.data.naming.vocabulary import COMPONENTS, ERA5_TERMS, KNOWN, Names
from modesplit.settings.spelling import letters

LEFT_OUT = "none"  # In data.names, for a field that is not to be read.
_EAST_AND_NORTH = (("east", "north"), ("zonal", "meridional"), ("ew", "ns"), ("x", "y"), ("u", "v"))


def find(dataset: xr.Dataset, field: str, chosen: str | None, taken: Collection[str]) -> str | None:
    """The user's choice, or the field's own name, a standard, a common or a long name.

    A variable that is `taken` has the name of another field. The answer may be a sum of `terms`.
    """
    present = variables_of(dataset)
    if chosen is not None:
        if chosen not in present and chosen.lower() == LEFT_OUT:
            return None
        for _, name in terms(dataset, chosen):
            if name not in present:
                raise MisfitError(
                    f"has no variable '{name}' (data.names.{field}); {suggestion(name, present)}"
                )
        return chosen
    free = [name for name in present if name == field or name not in taken]
    found = _among(dataset, field, [name for name in free if dataset[name].ndim > 1])
    # A scalar or a list called depth or z is a coordinate, unless it is all that there is.
    if found is None and field != "depth":
        found = _among(dataset, field, [name for name in free if _is_profile(dataset, name)])
    return found or (field if field in present else _sum_of_terms(field, free))


def terms(dataset: xr.Dataset, text: str) -> list[tuple[int, str]]:
    """The signs and the variables of a sum such as "rain - evaporation"."""
    if text in dataset.variables:
        return [(1, text)]
    first, *rest = re.split(r"\s*(\+|(?<=\s)-)\s*", text.strip())
    signs = (1 if sign == "+" else -1 for sign in rest[::2])
    return [(1, first), *zip(signs, rest[1::2], strict=True)]


def has(dataset: xr.Dataset, text: str) -> bool:
    """Whether a file holds a variable, or every term of a sum."""
    return all(name in dataset.variables for _, name in terms(dataset, text))


def other_component(dataset: xr.Dataset, name: str, field: str) -> str | None:
    """The variable whose name makes a vector with that of the variable for a field."""
    if name not in dataset.variables:
        return None
    present = {each.lower(): each for each in variables_of(dataset)}
    own, other = (0, 1) if field in ("u", "tau_x") else (1, 0)
    spellings = [pair[other] for pair in COMPONENTS if pair[own] == name.lower()]
    for pair in _EAST_AND_NORTH:
        spellings += _replacing_once(name.lower(), pair[own], pair[other])
    found = (present[each] for each in spellings if each in present)
    return next((each for each in found if _form(dataset[each]) == _form(dataset[name])), None)


def missing_terms(field: str, present: Collection[str]) -> list[str]:
    """ERA5's terms of a net flux that some variables lack, if they have any of them."""
    wanted, held = ERA5_TERMS.get(field, {}), {name.lower() for name in present}
    missing = [
        f"{term} ({' or '.join(names)})" for term, names in wanted.items() if held.isdisjoint(names)
    ]
    return missing if len(missing) < len(wanted) else []


def variables_of(dataset: xr.Dataset) -> list[str]:
    """All but the axes."""
    return [str(name) for name in dataset.variables if name not in dataset.dims]


def text_of(attributes: Mapping[Any, Any], name: str) -> str:
    """An attribute, or nothing. Fortran and C leave padding in them."""
    return str(attributes.get(name, "")).partition("\0")[0].strip()


def _among(dataset: xr.Dataset, field: str, candidates: list[str]) -> str | None:
    if field in candidates:
        return field
    known = KNOWN.get(field, Names())
    order = [field.lower(), *known.common.split()]
    by_name = sorted(
        (name for name in candidates if name.lower() in order),
        key=lambda name: order.index(name.lower()),
    )
    standard = [
        name
        for name in candidates
        if text_of(dataset[name].attrs, "standard_name") in known.standard.split()
    ]
    both = [name for name in by_name if name in standard]
    if len(standard) > 1 and not both:
        raise MisfitError(
            f"could be any of {', '.join(standard)}; choose one with data.names.{field}"
        )
    described = [
        name
        for name in candidates
        if letters(text_of(dataset[name].attrs, "long_name")) in map(letters, known.described)
        and text_of(dataset[name].attrs, "standard_name") in ("", "unknown")
    ]
    return next(iter(both or standard or by_name or described * (len(described) == 1)), None)


def _is_profile(dataset: xr.Dataset, name: str) -> bool:
    """Whether a variable with one dimension or none holds data. t and s may be coordinates."""
    variable = dataset[name]
    if variable.ndim > 1 or name in dataset.coords or variable.dtype.kind not in "fiu":
        return False
    if variable.ndim == 0:
        return bool({"units", "standard_name"} & set(variable.attrs)) and len(name) > 1
    is_axis = re.search("time|^s_", str(variable.dims[0]).lower()) or "axis" in variable.attrs
    is_time = re.search("since|^(s|sec.*|hours?|days?)$", text_of(variable.attrs, "units"))
    return len(name) > 1 or not (is_axis or is_time)


def _sum_of_terms(field: str, candidates: list[str]) -> str | None:
    present = {name.lower(): name for name in candidates}
    found = [
        next((present[name] for name in names if name in present), "")
        for names in ERA5_TERMS.get(field, {}).values()
    ]
    return " + ".join(found) if found and all(found) else None


def _form(variable: xr.DataArray) -> tuple[int, str]:
    return variable.ndim, text_of(variable.attrs, "units")


def _replacing_once(text: str, old: str, new: str) -> Iterator[str]:
    for match in re.finditer(old, text):
        yield text[: match.start()] + new + text[match.end() :]
