"""The small part of a member's file: its status, measures, series and grid."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from modesplit.comparison import at_centres
from modesplit.io.history import MEAN_BOUNDS, TIME_AXES
from modesplit_ensemble.ensemble import Member
from modesplit_ensemble.results.times import planned_times

LAST_RECORDS = dict.fromkeys(TIME_AXES, slice(-1, None))
_MEASURES_IN_ATTRIBUTES = {
    "steps": {"long_name": "long steps taken", "units": "1"},
    "stepping_seconds": {"long_name": "wall time without start-up and output", "units": "s"},
}


class FieldOutline(NamedTuple):
    """A field at cell centres. Its dimensions leave out time."""

    dimensions: tuple[str, ...]
    dtype: np.dtype
    attributes: dict[str, Any]
    last_values: np.ndarray | None


@dataclass
class Digest:
    status: str
    reason: str
    measures: dict[str, xr.Variable] = field(default_factory=dict)
    series: dict[str, xr.Variable] = field(default_factory=dict)
    fields: dict[str, FieldOutline] = field(default_factory=dict)
    coordinates: dict[str, xr.Variable] = field(default_factory=dict)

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
    for name in history.attrs["measures"].split():
        digest.measures[name] = history.variables[name].compute()
    for name, attributes in _MEASURES_IN_ATTRIBUTES.items():
        digest.measures[name] = xr.Variable((), history.attrs[name], attributes)
    fields = {}
    for name in map(str, history.data_vars):
        variable = history.variables[name]
        if variable.ndim == 1:
            digest.series[name] = variable.compute()
        elif variable.dims and name != MEAN_BOUNDS:
            fields[name] = variable[-1:]
    fits = sum(variable.nbytes for variable in fields.values()) <= room_bytes
    last = history.drop_vars([*history.data_vars, *axes]).assign(fields)
    no_records = dict.fromkeys(axes, slice(0))
    centred = at_centres(last if fits else last.isel(no_records, missing_dims="ignore"))
    for name in fields:
        variable = centred.variables[name]
        dimensions = tuple(map(str, variable.dims[1:]))
        values = variable.to_numpy()[-1] if fits else None
        digest.fields[name] = FieldOutline(dimensions, variable.dtype, variable.attrs, values)
        digest.coordinates |= {name: centred.variables[name] for name in dimensions}
    return digest
