"""A data file that a setting names, and the variable in it that holds a field."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import xarray as xr

from modesplit.errors import InputError
from modesplit.io.data import MisfitError, names
from modesplit.io.data.axes import ROLES, axes_of
from modesplit.io.data.units import conversion
from modesplit.io.notes import note
from modesplit.io.opening import open_data
from modesplit.io.variables import VARIABLES
from modesplit.settings import Settings

_UNMARKED_FILL = 1e19  # NetCDF fills what was never written with 9.97e36, and CMIP with 1e20.
_UNMARKED_DEPTHS = (-(2**31), 1 - 2**31, -99999, -32768, -32767, 32767, 99999)
_UNMARKED_TRACERS = (-99999, -32768, -32767, -9999, -999.9, -999, -99.9, -99, 9999)
_LAND_MASK = "mask_rho"  # ROMS gives land a depth, and marks it here.


class Source:
    """One variable. `remarks` say what is done to it, for the log."""

    def __init__(self, file: "DataFile", field: str, name: str) -> None:
        self.file, self.field, self.name = file, field, name
        self.variable = variable = file.dataset.variables[name]
        if variable.dtype.kind not in "fiu":
            raise MisfitError(f"holds {variable.dtype}, not real numbers")
        self.axes = axes_of(file.dataset, name)
        self.remarks = [f"read as {field}"] * (name != field)
        self.wanted_units = VARIABLES.get(field, VARIABLES["tracer"]).units
        chosen = file.settings.data.units.get(field)
        self.units = chosen or names.text_of(variable.attrs, "units") or self.wanted_units
        try:
            self.factor, self.offset = conversion(self.units, self.wanted_units)
        except ValueError:
            raise MisfitError(
                f"has units '{self.units}', which do not convert to {self.wanted_units}; if they "
                f"are wrong, give the right ones as data.units.{field}"
            ) from None
        if (self.factor, self.offset) != (1, 0):
            self.remarks.append(f"converted from {self.units} to {self.wanted_units}")

    @property
    def stated_direction(self) -> str | None:
        """Up or down, if the user or the CF attributes say so."""
        chosen = self.file.settings.data.positive.get(self.field)
        return chosen or names.stated_direction(self.variable.attrs)

    @property
    def implied_direction(self) -> str | None:
        """Up or down, if that is stated or the names suggest it."""
        return self.stated_direction or names.implied_direction(self.file.dataset, self.name)

    def read(self, indices: Mapping[str, np.ndarray]) -> np.ndarray:
        """Some points along each role, as [time, z, y, x], in the file's units.

        No more is read than the stretches that hold them.
        """
        columns = indices.get("x", np.zeros(1, int))
        stretches = np.split(columns, 1 + np.flatnonzero(np.abs(np.diff(columns)) > 1))
        parts = [self._read(self.variable, {**indices, "x": each}) for each in stretches]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)

    def is_missing(self, values: np.ndarray) -> np.ndarray:
        """Where the values that were read are fills, whether or not the file declares them."""
        missing = ~(np.abs(values) < _UNMARKED_FILL)
        if self.field == "depth":
            missing |= np.isin(values, _UNMARKED_DEPTHS)
        elif self.wanted_units in ("degC", "g kg-1"):
            missing |= np.isin(np.where(missing, 0, values).round(3), _UNMARKED_TRACERS)
        return missing

    def _read(self, variable: xr.Variable, indices: Mapping[str, np.ndarray]) -> np.ndarray:
        own = {axis.dimension: indices.get(role, [0]) for role, axis in self.axes.items()}
        window = {
            name: slice(np.min(own[name]), np.max(own[name]) + 1) if name in own else 0
            for name in map(str, variable.dims)
        }
        order = [self.axes[role].dimension if role in self.axes else f" {role}" for role in ROLES]
        values = variable.isel(window).load().set_dims(order).to_numpy()
        for number, name in enumerate(order):
            if name in variable.dims and (np.diff(own[name]) != 1).any():
                values = values.take(own[name] - np.min(own[name]), axis=number)
        values = values.astype(np.float64)
        mask = self.file.dataset.variables.get(_LAND_MASK)
        if mask is not None and mask is not variable and set(mask.dims) <= set(variable.dims):
            values = np.where(self._read(mask, indices) > 0, values, np.nan)
        return values


class DataFile:
    """An open file. Its problems are gathered, and raised together when it is closed."""

    def __init__(self, settings: Settings, key: str, path: Path | None = None) -> None:
        self.settings, self.path = settings, path or settings.value(key)
        self.label, self.dataset = f"{self.path} ({key})", open_data(self.path, key)
        self._problems: list[str] = []

    def __enter__(self) -> "DataFile":
        return self

    def __exit__(self, kind: type | None, *_details: object) -> None:
        self.dataset.close()
        if self._problems and kind is None:
            raise InputError.listing(self.label, self._problems)

    @property
    def has_problems(self) -> bool:
        """Whether closing it will refuse it."""
        return bool(self._problems)

    @property
    def member(self) -> str | None:
        """The settings of the run that wrote the file, as JSON, if one did."""
        attributes = self.dataset.attrs
        return attributes.get("settings") if "format_version" in attributes else None

    def find(self, fields: Iterable[str], required: bool = False) -> dict[str, str]:
        """The variables of those fields that it holds."""
        fields, found = list(fields), {}
        chosen = self.settings.data.names
        taken = {*fields, *self.settings.physics.passive_tracers, *chosen.values()}
        for field in fields:
            with self.blaming(field):
                if name := names.find(self.dataset, field, chosen.get(field), taken):
                    found[field] = name
        if required and not found and not self._problems:
            self._problems.append(
                f"holds none of {', '.join(fields)}; it has: "
                f"{', '.join(names.variables_of(self.dataset)) or '-'}. Say which is which in "
                f"data.names, as in {{{fields[0]}: NAME}}"
            )
        return found

    @contextmanager
    def blaming(self, name: str) -> Iterator[None]:
        """Note the block's problem as a variable's, and go on after it."""
        try:
            yield
        except MisfitError as error:
            self._problems.append(f"{name}: {error}")
        except (OSError, RuntimeError, ValueError, KeyError, EOFError) as error:
            self._problems.append(f"{name}: cannot be read; is the file damaged? {error}")

    def tell(self, source: Source) -> None:
        """Put what was done to a variable in the log."""
        if source.remarks:
            note(f"{self.label}: {source.name}: {'; '.join(source.remarks)}.")
