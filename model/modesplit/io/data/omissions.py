"""Telling the user what a file did not give, and what was not taken from it."""

import re
from collections.abc import Mapping, Sequence
from typing import Protocol

import xarray as xr

from modesplit.io.data.naming import names
from modesplit.io.data.naming.roles import describes_grid, role_of
from modesplit.io.data.naming.vocabulary import OTHER_COMPONENT
from modesplit.io.data_notes import ASSUMED, FROM_THE_CASE, NOT_READ, note
from modesplit.settings import Settings

_COORDINATE = re.compile(
    r"((nav_|geo)?(lon|lat)(g?itude)?|[xyz]|depth)(_?([cfgtuvw]|rho|psi))?|.*time", re.IGNORECASE
)
_OF_A_COORDINATE = re.compile(r"degrees?[_ ]?(e|n|east|north)|.* since .*", re.IGNORECASE)
_TARGETS = ("target_temperature", "target_salinity")


class SearchedFile(Protocol):
    """A data file, with the fields that a run `wanted` and the variables `found` for them."""

    settings: Settings
    dataset: xr.Dataset
    wanted: list[str]
    found: dict[str, str]

    @property
    def member(self) -> str | None: ...


def tell_omissions(label: str, files: Sequence[SearchedFile]) -> None:
    """Note the variables that some files hold in vain, and the fields that none of them holds."""
    wanted = list(dict.fromkeys(field for file in files for field in file.wanted))
    if not wanted:
        return
    found = {field: name for file in files for field, name in file.found.items()}
    unread = list(dict.fromkeys(name for file in files for name in _unread(file)))
    absent = [field for field in wanted if _is_missed(files[0].settings, field, found)]
    if unread:
        advice = " If one of them holds a field, name it in data.names." * bool(absent)
        note(f"{label}: {NOT_READ} {', '.join(unread)}.{advice}")
    if absent:
        note(f"{label}: {FROM_THE_CASE} {', '.join(absent)}.{_remarks(absent, found, unread)}")
    for field, text in found.items():
        terms = [name for _, name in names.terms(files[0].dataset, text)]
        if missing := names.missing_terms(field, terms):
            note(f"{label}: {text} {ASSUMED} the whole {field}, without {_listed(missing)}.")


def nothing_found(dataset: xr.Dataset, wanted: Sequence[str]) -> str:
    """The refusal of a file in which no field was found. Its example names a whole vector."""
    present = names.variables_of(dataset)
    first = "temperature" if "temperature" in wanted else wanted[0]
    example = ", ".join(
        f"{field}: NAME" for field in wanted if field in (first, OTHER_COMPONENT.get(first))
    )
    # To name one term of a net flux would give a wrong flux.
    advice = _remarks(wanted, {}, present) or (
        f" Say which is which in data.names, as in {{{example}}}"
        + ", with an entry for every field that it holds" * (len(wanted) > 1)
    )
    return f"holds none of {', '.join(wanted)}; it has: {', '.join(present) or '-'}.{advice}"


def _unread(file: SearchedFile) -> list[str]:
    """Those with the most dimensions come first. What only describes the grid is left out."""
    dataset = file.dataset
    read = [name for text in file.found.values() for _, name in names.terms(dataset, text)]
    read += ["height"] * (file.member is not None)
    attached = {
        word
        for variable in dataset.variables.values()
        for key in ("bounds", "edges", "climatology", "grid_mapping", "time")
        for word in names.text_of(variable.attrs, key).split()
    }
    unread = [
        name
        for name in names.variables_of(dataset)
        if name not in (*read, *attached, *dataset.coords) and not _is_grid(dataset, name)
    ]
    return sorted(unread, key=lambda name: -dataset[name].ndim)


def _is_grid(dataset: xr.Dataset, name: str) -> bool:
    """Names such as latent, longwave and x_stress only begin like those of coordinates."""
    if not describes_grid(dataset, name):
        return False
    units = names.text_of(dataset[name].attrs, "units")
    is_coordinate = _COORDINATE.fullmatch(name) or _OF_A_COORDINATE.fullmatch(units)
    return role_of(dataset, name) is None or bool(is_coordinate)


def _is_missed(settings: Settings, field: str, found: Mapping[str, str]) -> bool:
    if field in found or field in ("psi", "restoring_rate"):
        return False
    if field in _TARGETS:
        forcing = settings.forcing
        return bool(forcing.restoring_time or forcing.sponge_width or "restoring_rate" in found)
    return field != "q" or "psi" not in found


def _remarks(absent: Sequence[str], found: Mapping[str, str], unread: Sequence[str]) -> str:
    remarks = []
    for field in absent:
        if (other := OTHER_COMPONENT.get(field)) in found:
            remarks.append(f" Only one component, {other}, comes from the file.")
        if missing := names.missing_terms(field, unread):
            remarks.append(f" For {field}, the same file must also hold {_listed(missing)}.")
    return "".join(remarks)


def _listed(terms: Sequence[str]) -> str:
    return f"ERA5's {' and '.join(terms)}"
