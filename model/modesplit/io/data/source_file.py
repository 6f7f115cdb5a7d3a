"""A data file that a setting names, and the variable in it that holds a field."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import xarray as xr

from modesplit.errors import InputError
from modesplit.io.data import MisfitError, scaling
from modesplit.io.data.axes import ROLES, axes_of
from modesplit.io.data.masks import is_fill, masks_of
from modesplit.io.data.naming import names, signs
from modesplit.io.data.naming.vocabulary import OTHER_COMPONENT
from modesplit.io.data.omissions import nothing_found, tell_omissions
from modesplit.io.data_notes import ASSUMED, note
from modesplit.io.opening import open_data
from modesplit.io.variables import VARIABLES
from modesplit.settings import Settings
from modesplit.settings.files import array_label, described

_TRUE_UNITS = dict.fromkeys(("tau_x", "tau_y"), "N m-2 s for a sum over time") | {
    "heat_flux": "J m-2 for a sum over time",
    "freshwater_flux": "m for a sum over time, or cm day-1",
}


class Source:
    """One variable, or a sum of several. `remarks` say what is done to it, for the log.

    `name` is the first variable. `accumulation` is 0, or the seconds that a record was summed
    over; `factor` includes the division by it.
    """

    def __init__(self, file: "DataFile", field: str, text: str) -> None:
        (_, name), *others = names.terms(file.dataset, text)
        self.file, self.field, self.name, self.text = file, field, name, text
        self.variable = variable = file.dataset.variables[name]
        if variable.dtype.kind not in "fiu":
            raise MisfitError(f"holds {variable.dtype}, not real numbers")
        self.axes = axes_of(file.dataset, name, file.settings.data.coordinates)
        self.masks = masks_of(file.dataset, variable, field)
        self.remarks = [f"read as {field}"] * (text != field)
        self.wanted_units = VARIABLES.get(field, VARIABLES["tracer"]).units
        self._find_scaling()
        self._others = [(sign, Source(file, field, other)) for sign, other in others]
        for sign, other in self._others:
            self._require_same_points(other)
            signs.require_alike(file.settings, file.dataset, field, name, sign, other.name)
            self.remarks += [each for each in other.remarks if each not in self.remarks]

    @property
    def recipe(self) -> str:
        """All that `read` depends on, beside the file."""
        others = [(sign, other.recipe) for sign, other in self._others]
        return repr((self.name, self.factor, self._largest, self._weights.tobytes(), others))

    @property
    def stated_direction(self) -> str | None:
        """Up or down, if the user or the attributes that are meant for it say so."""
        chosen = self.file.settings.data.positive.get(self.field)
        return chosen or signs.stated_direction(self.file.dataset, self.name, self.field)

    @property
    def implied_direction(self) -> str | None:
        """Up or down, if that is stated or the names suggest it. A sum counts as its first term."""
        arguments = self.file.dataset, self.name, self.field
        return self.stated_direction or signs.implied_direction(*arguments)

    def read(self, indices: Mapping[str, np.ndarray]) -> np.ndarray:
        """Some points along each role, as [time, z, y, x], in the file's units.

        No more is read than the stretches that hold them.
        """
        columns = indices.get("x", np.zeros(1, int))
        stretches = np.split(columns, 1 + np.flatnonzero(np.abs(np.diff(columns)) > 1))
        parts = [self.without_land(self.variable, {**indices, "x": each}) for each in stretches]
        values = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
        if self._others or self.accumulation or np.isfinite(self._largest):
            values[self.is_missing(values)] = np.nan
            self._require_a_rate(values)
        if self._weights.size:
            values *= self._weights[indices.get("time", [0]), None, None, None]
        for sign, other in self._others:
            more = other.read(indices)
            more[other.is_missing(more)] = np.nan
            values += sign * (other.factor * more + other.offset) / self.factor
        return values

    def _find_scaling(self) -> None:
        file, field, settings = self.file, self.field, self.file.settings
        labels = {
            each: names.text_of(file.dataset[name].attrs, "units")
            for each, name in (file.found | {field: self.name}).items()
            if name in file.dataset.variables
        }
        given = scaling.units_of(settings, field, self.name, labels)
        self.units = given or self.wanted_units
        self.factor, self.offset, accumulated = scaling.scaling_of(
            settings, field, self.units, self.wanted_units
        )
        self.accumulation, self._weights, self._largest = 0.0, np.zeros(0), np.inf
        if accumulated:
            periods = scaling.accumulation_periods(
                settings, file.dataset, self.name, self.axes.get("time"), self.units
            )
            self.accumulation = float(periods.mean())
            self.factor /= self.accumulation
            self._weights = self.accumulation / periods
            lengths = " to ".join(f"{each:g}" for each in sorted({periods.min(), periods.max()}))
            self.remarks.append(f"divided by the {lengths} s that each record was summed over")
        else:
            self._largest = scaling.largest_believable(settings, field, self.name, labels[field])
            if np.isfinite(self._largest) and given and labels[field] not in ("", given):
                self.remarks.append(f"{ASSUMED} a rate, although it is labelled {labels[field]}")
        if (self.factor, self.offset) != (1, 0):
            self.remarks.append(f"converted from {self.units} to {self.wanted_units}")
        if not given and field == "freshwater_flux" and self.name != field:
            self.remarks.append(
                f"has no units, and {ASSUMED} in m s-1; if it is not, set data.units.{field}"
            )

    def _require_a_rate(self, values: np.ndarray) -> None:
        if (np.abs(values) * self.factor > self._largest).any():
            label, key = names.text_of(self.variable.attrs, "units"), f"data.units.{self.field}"
            advice = f"give its true units as {key}, such as {_TRUE_UNITS[self.field]}"
            if label and label != self.units:
                advice = (
                    f"data.units converts nothing, so remove it and let the file's {label} hold"
                )
            raise MisfitError(
                f"reaches {np.nanmax(np.abs(values)):g}, which no flux in {self.units} does; "
                + advice
            )

    def _require_same_points(self, other: "Source") -> None:
        def points(source: Source) -> dict[str, tuple[int, list[float] | None]]:
            return {
                role: (axis.size, None if axis.positions is None else axis.positions.tolist())
                for role, axis in source.axes.items()
            }

        if points(self) != points(other) or self.variable.size != other.variable.size:
            raise MisfitError(f"{self.name} and {other.name} lie on different points or times")

    def is_missing(self, values: np.ndarray) -> np.ndarray:
        """Where the values that were read are fills, whether or not the file declares them."""
        return is_fill(values, self.field, self.wanted_units, self.file.member is not None)

    def without_land(self, variable: xr.Variable, indices: Mapping[str, np.ndarray]) -> np.ndarray:
        """Any variable at some of this one's points, and missing where its masks mark land."""
        values = self.points_of(variable, indices)
        for mask in self.masks:
            marks = self.points_of(mask.variable, indices)
            values = np.where(mask.is_land(marks, values), np.nan, values)
        return values

    def points_of(self, variable: xr.Variable, indices: Mapping[str, np.ndarray]) -> np.ndarray:
        """Any variable at some of this one's points, as stored. It is repeated along x and y."""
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
        plane = [len(indices.get(role, [0])) for role in "yx"]
        return np.broadcast_to(values, (*values.shape[:2], *plane)).astype(np.float64, order="C")


class DataFile:
    """An open file. Its problems are gathered, and raised together when it is closed."""

    def __init__(self, settings: Settings, key: str, path: Path | None = None) -> None:
        self.settings, self.path = settings, path or settings.value(key)
        self.label, self.dataset = f"{described(self.path)} ({key})", open_data(self.path, key)
        self._problems: list[str] = []
        self._stands_alone = path is None
        # The fields that a run looked for, and the variables of those that the file holds.
        self.wanted: list[str] = []
        self.found: dict[str, str] = {}
        # Whether its one array was taken for a field although its name means nothing.
        self.is_nameless = False

    def __enter__(self) -> "DataFile":
        return self

    def __exit__(self, kind: type | None, *_details: object) -> None:
        self.dataset.close()
        if self._problems and kind is None:
            raise InputError.listing(self.label, self._problems)
        if kind is None and self._stands_alone:
            tell_omissions(self.label, [self])

    @property
    def has_problems(self) -> bool:
        """Whether closing it will refuse it."""
        return bool(self._problems)

    @property
    def member(self) -> str | None:
        """The settings of the run that wrote the file, as JSON, if one did."""
        attributes = self.dataset.attrs
        return attributes.get("settings") if "format_version" in attributes else None

    @property
    def _is_an_array(self) -> bool:
        """Whether it stands for an xarray object with a single variable."""
        return array_label(self.path) is not None and len(self.dataset.data_vars) == 1

    def find(self, fields: Iterable[str], required: bool = False) -> dict[str, str]:
        """The variables of those fields that it holds. They are `required` when they are read."""
        fields, found = list(fields), {}
        chosen = self._chosen_names()
        taken = {*fields, *self.settings.physics.passive_tracers}
        # One atlas may be both the start and the target of restoring.
        rivals = [text for field, text in chosen.items() if not field.startswith("target_")]
        taken |= {name for text in rivals for _, name in names.terms(self.dataset, text)}
        for field in fields:
            with self.blaming(field):
                if name := names.find(self.dataset, field, chosen.get(field), taken):
                    found[field] = name
        # A component that is not known by itself may be known by the other's name.
        for field, name in list(found.items()):
            if (other := OTHER_COMPONENT.get(field)) in fields and other not in (*found, *chosen):
                partner = names.other_component(self.dataset, name, field)
                found |= {other: partner} if partner and partner not in taken else {}
        # One array, given where one field is wanted, is that field whatever its name.
        is_plain = required and len(fields) == 1 and self._is_an_array and fields[0] not in chosen
        if is_plain and not found and not self._problems:
            found[fields[0]], self.is_nameless = str(*self.dataset.data_vars), True
        self.found |= found
        self.wanted += fields * required
        if required and not found and not self._problems:
            self._problems.append(nothing_found(self.dataset, fields))
        return {field: found[field] for field in fields if field in found}

    def _chosen_names(self) -> dict[str, str]:
        """To choose one component of a vector is to choose the other that belongs to it."""
        chosen = dict(self.settings.data.names)
        for field, other in OTHER_COMPONENT.items():
            if field in chosen and other not in chosen:
                partner = names.other_component(self.dataset, chosen[field], field)
                chosen |= {other: partner} if partner and partner not in chosen.values() else {}
        return chosen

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
            note(f"{self.label}: {source.text}: {'; '.join(source.remarks)}.")
