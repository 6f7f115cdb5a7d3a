"""The small part of a member's file: everything but the values of its fields."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from modesplit.comparison import at_centres
from modesplit.io.history import open_member
from modesplit_ensemble.ensemble import Member
from modesplit_ensemble.folder import ResultsFolder
from modesplit_ensemble.member import failure_reason

TIME = "time"
_MEASURES_IN_ATTRIBUTES = {
    "steps": {"long_name": "long steps taken", "units": "1"},
    "stepping_seconds": {"long_name": "wall time without start-up and output", "units": "s"},
}


class FieldOutline(NamedTuple):
    """A field at cell centres. Its dimensions leave out time."""

    dimensions: tuple[str, ...]
    dtype: np.dtype
    attributes: dict[str, Any]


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


def read_digest(member: Member, folder: ResultsFolder) -> Digest:
    path = folder.history(member.id)
    if not path.is_file():
        return Digest("failed", failure_reason(folder.log(member.id)))
    with open_member(path) as history:
        reached = history[TIME].to_numpy()
        if not np.array_equal(reached, member.plan.times[: reached.size]):
            raise ValueError(f"{path}: its records are not at the planned times")
        digest = Digest(history.attrs["status"], history.attrs.get("reason", ""))
        for name in history.attrs["measures"].split():
            digest.measures[name] = history.variables[name].compute()
        for name, attributes in _MEASURES_IN_ATTRIBUTES.items():
            digest.measures[name] = xr.Variable((), history.attrs[name], attributes)
        for key, array in history.data_vars.items():
            if array.dims == (TIME,):
                digest.series[str(key)] = array.variable.compute()
        empty = at_centres(history.isel({TIME: slice(0, 0)}))
        for key, array in empty.data_vars.items():
            if dimensions := tuple(str(name) for name in array.dims if name != TIME):
                digest.fields[str(key)] = FieldOutline(dimensions, array.dtype, array.attrs)
                digest.coordinates |= {name: empty.variables[name] for name in dimensions}
    return digest
