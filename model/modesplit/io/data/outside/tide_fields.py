"""The complex amplitudes in `tides.file`, on the grid.

A constituent is Re(Z exp(-iωt)), with Z = A exp(i phase). The real and imaginary parts of Z are
interpolated, since a phase cannot be. A current ellipse is read as ROMS's set_tides.F reads it:
the flow is Cmax cos(ωt − Cphase) along the major axis, which lies Cangle anticlockwise from east,
and Cmin sin(ωt − Cphase) to the left of that.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from modesplit.errors import InputError
from modesplit.io.data import MisfitError
from modesplit.io.data.axes import FileAxis
from modesplit.io.data.fields import fit
from modesplit.io.data.naming import names
from modesplit.io.data.naming.units import conversion
from modesplit.io.data.outside.tide_table import DESCRIBING, KEY, TideTable, table_in
from modesplit.io.data.source_file import DataFile, Source
from modesplit.io.data.space.curved import footprint_of
from modesplit.io.data.space.target import Target
from modesplit.io.data_notes import ASSUMED, note
from modesplit.settings import Settings

_RADIANS = "rad"
# Each quantity's units, and its names in lower case.
_QUANTITIES = {
    "amplitude": ("m", "tide_eamp tide_amplitude amplitude amp ha"),
    "phase": (_RADIANS, "tide_ephase tide_phase phase pha hp"),
    "u_amplitude": ("m s-1", "u_amplitude"),
    "u_phase": (_RADIANS, "u_phase"),
    "v_amplitude": ("m s-1", "v_amplitude"),
    "v_phase": (_RADIANS, "v_phase"),
    "tide_Cmax": ("m s-1", "tide_cmax"),
    "tide_Cmin": ("m s-1", "tide_cmin"),
    "tide_Cangle": (_RADIANS, "tide_cangle"),
    "tide_Cphase": (_RADIANS, "tide_cphase"),
}
_ELLIPSE = ("tide_Cmax", "tide_Cmin", "tide_Cangle", "tide_Cphase")
Formula = Callable[..., np.ndarray]


def _polar(amplitude: np.ndarray, phase: np.ndarray) -> np.ndarray:
    return np.asarray(amplitude * np.exp(1j * phase))


def _east(major: np.ndarray, minor: np.ndarray, tilt: np.ndarray, phase: np.ndarray) -> np.ndarray:
    return _polar(major * np.cos(tilt) - 1j * minor * np.sin(tilt), phase)


def _north(major: np.ndarray, minor: np.ndarray, tilt: np.ndarray, phase: np.ndarray) -> np.ndarray:
    return _polar(major * np.sin(tilt) + 1j * minor * np.cos(tilt), phase)


_RECIPES: list[tuple[str, Sequence[str], Formula]] = [
    ("eta", ("amplitude", "phase"), _polar),
    ("u", _ELLIPSE, _east),
    ("v", _ELLIPSE, _north),
    ("u", ("u_amplitude", "u_phase"), _polar),
    ("v", ("v_amplitude", "v_phase"), _polar),
]


class _Part(Source):
    """The real or the imaginary part of a formula of some variables, with constituents as records.

    Tide models mark land by an amplitude of 0, which must not be interpolated into the sea.
    """

    def __init__(
        self, terms: Sequence[Source], formula: Formula, part: Formula, zero_is_land: bool
    ) -> None:
        super().__init__(terms[0].file, "tide", terms[0].name)
        self.axes, self.remarks = terms[0].axes, []
        self._terms, self._formula, self._part = terms, formula, part
        self.zero_is_land = zero_is_land

    @property
    def recipe(self) -> str:
        terms = [term.recipe for term in self._terms]
        return repr((terms, self._formula.__name__, self._part.__name__, self.zero_is_land))

    def read(self, indices: Mapping[str, np.ndarray]) -> np.ndarray:
        terms = [term.read(indices) for term in self._terms]
        missing = np.any([self.is_missing(own) for own in terms], axis=0)
        if self.zero_is_land:
            missing |= (terms[0] == 0) & (terms[0] > 0).any(axis=(2, 3), keepdims=True)
        scaled = (
            np.where(missing, 0, own) * t.factor for own, t in zip(terms, self._terms, strict=True)
        )
        return np.where(missing, np.nan, self._part(self._formula(*scaled)))


def read_tides(settings: Settings, target: Target) -> tuple[TideTable, dict[str, np.ndarray]]:
    """Eta, and the eastward u and northward v if there are any, as [constituent, y, x].

    They stand at the centres of the block's cells.
    """
    fields = {}
    with target.block.team.refusing_together(), DataFile(settings, KEY) as file:
        table, found = table_in(file), _variables(file)
        for field, quantities, formula in _RECIPES:
            if field in fields or not (field == "eta" or found.keys() & quantities):
                continue
            if lacking := [own for own in quantities if own not in found]:
                held = ", ".join(names.variables_of(file.dataset)) or "-"
                raise InputError(f"{file.label}: lacks {' and '.join(lacking)}; it has: {held}")
            file.found |= {found[own]: found[own] for own in quantities}
            with file.blaming(found[quantities[0]]):
                terms = [_term(file, own, found[own], table) for own in quantities]
                fields[field] = _on_grid(terms, formula, table, target)
        file.found |= {name: name for name in DESCRIBING}
        file.wanted += file.found
    if len(fields) == 1:
        note(f"{file.label}: it has no currents, so the tidal flow outside is zero.")
    return table, fields


def _variables(file: DataFile) -> dict[str, str]:
    present = {name.lower(): name for name in names.variables_of(file.dataset)}
    return {
        quantity: held[0]
        for quantity, (_, known) in _QUANTITIES.items()
        if (held := [present[name] for name in known.split() if name in present])
    }


def _term(file: DataFile, quantity: str, name: str, table: TideTable) -> Source:
    source, wanted = Source(file, "tide", name), _QUANTITIES[quantity][0]
    source.axes = {r: own for r, own in source.axes.items() if own.dimension != table.dimension}
    if table.dimension is not None:
        if table.dimension not in source.variable.dims:
            raise MisfitError(f"{name} does not lie along {table.dimension}, the constituents")
        source.axes["time"] = FileAxis(table.dimension, source.variable.sizes[table.dimension])
    if not (units := names.text_of(source.variable.attrs, "units")):
        units = "degrees" if wanted == _RADIANS else wanted
        note(f"{file.label}: {name} has no units, and {ASSUMED} in {units}.")
    if wanted == _RADIANS and units.lower().startswith(("deg", "°", "rad")):
        source.factor = 1.0 if units.lower().startswith("rad") else np.pi / 180
        return source
    try:
        source.factor = conversion(units, wanted)[0]
    except ValueError:
        raise MisfitError(f"the units of {name}, '{units}', are not those of its kind") from None
    return source


def _on_grid(
    terms: Sequence[Source], formula: Formula, table: TideTable, target: Target
) -> np.ndarray:
    if len({frozenset(term.variable.dims) for term in terms}) > 1:
        raise MisfitError(f"{', '.join(term.name for term in terms)} lie on different points")
    parts = []
    for part in (np.real, np.imag):
        source = _Part(terms, formula, part, zero_is_land=False)
        source.zero_is_land = not footprint_of(source, target).is_own
        parts.append(fit(source, ("time", "y", "x"), target, table.numbers).values)
    source.file.tell(source)
    return np.asarray(parts[0] + 1j * parts[1])
