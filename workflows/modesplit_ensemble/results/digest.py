"""The small part of a member's file: its status, measures, series and grid."""

import sys
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from modesplit.io.history import ASSIMILATION_ATTRIBUTE, MEAN_BOUNDS, TIME_AXES
from modesplit.io.lineage import code_history_of
from modesplit.io.variables import VARIABLES
from modesplit.runs.comparison import at_centres
from modesplit.schemes.counted_work import COST_PARTS
from modesplit.statistics.names import STATISTICS_ATTRIBUTE, TIDE_ATTRIBUTE
from modesplit_ensemble.results.own_axes.assimilation import compared_part, space_of
from modesplit_ensemble.results.own_axes.tides import TIDE_SPACE, tide_of
from modesplit_ensemble.results.shared_times import planned_times
from modesplit_ensemble.results.true_positions import Position, positions_in
from modesplit_ensemble.sweep.ensemble import Member

# The attribute that holds the cell_methods of a final field which is a time mean.
LAST_MEAN_METHOD = "time_cell_methods"
LAST_RECORDS = dict.fromkeys(TIME_AXES, slice(-1, None))
_MEASURES_IN_ATTRIBUTES = {
    "steps": {"long_name": "long steps taken", "units": "1"},
    "stepping_seconds": {"long_name": "wall time without start-up and output", "units": "s"},
}
_attributes_seen: dict[str, dict[str, Any]] = {}


class Quantity(NamedTuple):
    """A small variable, in less memory than xarray's would take. A scalar's data is a float."""

    dims: tuple[str, ...]
    data: Any
    attrs: dict[str, Any]


class FieldOutline(NamedTuple):
    """A field at cell centres. Its dimensions leave out time, which a statistic never had."""

    dimensions: tuple[str, ...]
    dtype: np.dtype
    attributes: dict[str, Any]
    last_values: np.ndarray | None
    is_statistic: bool = False


@dataclass
class Digest:
    status: str
    reason: str
    measures: dict[str, Quantity] = field(default_factory=dict)
    series: dict[str, Quantity] = field(default_factory=dict)
    fields: dict[str, FieldOutline] = field(default_factory=dict)
    coordinates: dict[str, Quantity] = field(default_factory=dict)
    positions: dict[str, Position] = field(default_factory=dict)
    assimilation: xr.Dataset | None = None
    warning: str = ""
    code_history: str = ""
    tide: xr.Dataset | None = None

    @property
    def ok(self) -> bool:
        return self.status == "ok"


def digest_of(history: xr.Dataset, member: Member, room_bytes: int) -> Digest:
    """The values of the last fields are kept too if they fit in `room_bytes`."""
    axes = [axis for axis in TIME_AXES if axis in history.variables]
    planned = planned_times(member.plan)
    for axis in axes:
        reached = history.variables[axis].to_numpy()
        if not np.array_equal(reached, planned[axis][: reached.size]):
            raise ValueError(f"{member.id}: its records are not at the planned times")
    digest = Digest(history.attrs["status"], history.attrs.get("reason", ""))
    digest.warning = history.attrs.get("warning", "")
    digest.code_history = sys.intern(code_history_of(history.attrs))
    for name in history.attrs["measures"].split():
        digest.measures[sys.intern(name)] = _quantity(history.variables[name])
    for name in COST_PARTS:  # Some stored members have only the total.
        digest.measures.setdefault(name, Quantity((), np.nan, VARIABLES[name].attributes()))
    for name, attributes in _MEASURES_IN_ATTRIBUTES.items():
        digest.measures[name] = Quantity((), float(history.attrs[name]), attributes)
    if names := history.attrs.get(ASSIMILATION_ATTRIBUTE, "").split():
        digest.assimilation = own = compared_part(history, names)
        digest.coordinates |= {name: _quantity(own.variables[name]) for name in space_of(own)}
        history = history.drop_vars(names)
    if names := history.attrs.get(TIDE_ATTRIBUTE, "").split():
        digest.tide = tide_of(history)
        digest.coordinates |= {name: _quantity(history.variables[name]) for name in TIDE_SPACE}
        history = history.drop_vars(names)
    digest.positions = positions_in(history)
    _add_series_and_fields(digest, history, room_bytes)
    return digest


def _add_series_and_fields(digest: Digest, history: xr.Dataset, room_bytes: int) -> None:
    axes = [axis for axis in TIME_AXES if axis in history.variables]
    fields, statistics = {}, history.attrs.get(STATISTICS_ATTRIBUTE, "").split()
    for name in map(sys.intern, map(str, history.data_vars)):
        variable = history.variables[name]
        if variable.ndim == 1:
            digest.series[name] = _quantity(variable)
            if name in statistics:
                axis = str(variable.dims[0])
                digest.coordinates[axis] = _quantity(history.variables[axis])
        elif name in statistics:
            fields[name] = variable
        elif variable.dims and name != MEAN_BOUNDS:
            fields[name] = variable[-1:]
    fits = sum(variable.nbytes for variable in fields.values()) <= room_bytes
    last = history.drop_vars([*history.data_vars, *axes]).assign(fields)
    no_records = dict.fromkeys(axes, slice(0))
    centred = at_centres(last if fits else last.isel(no_records, missing_dims="ignore"))
    for name in fields:
        variable = centred.variables[name]
        dimensions = tuple(str(axis) for axis in variable.dims if axis not in TIME_AXES)
        values = final_values(variable) if fits else None
        digest.fields[name] = FieldOutline(
            dimensions, variable.dtype, _shared(variable.attrs), values, name in statistics
        )
        digest.coordinates |= {name: _quantity(centred.variables[name]) for name in dimensions}
    for position in digest.positions.values():
        digest.coordinates |= {n: _quantity(history.variables[n]) for n in position.dimensions}


def final_values(variable: xr.Variable) -> np.ndarray:
    """A field's last record, or all of a statistic."""
    return variable.isel(dict.fromkeys(TIME_AXES, -1), missing_dims="ignore").to_numpy()


def _quantity(variable: xr.Variable) -> Quantity:
    dimensions = tuple(sys.intern(str(name)) for name in variable.dims)
    data = np.array(variable) if dimensions else float(variable)
    return Quantity(dimensions, data, _shared(variable.attrs))


def _shared(attributes: dict[str, Any]) -> dict[str, Any]:
    """One copy for all members, which it stays when a batch of digests is pickled."""
    return _attributes_seen.setdefault(repr(attributes), attributes)
