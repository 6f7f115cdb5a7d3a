"""Where a file marks that it has no water: its masks, and the fills that it does not declare."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

from modesplit.io.data.naming import names
from modesplit.io.data.naming.roles import role_of

_UNMARKED_FILL = 1e19  # NetCDF fills what was never written with 9.97e36, and CMIP with 1e20.
_UNMARKED_DEPTHS = (-(2**31), 1 - 2**31, -99999, -32768, -32767, 32767, 99999)
_UNMARKED_FLOWS = (-99999, -32768, -32767, -9999, -999.9, -999)
_UNMARKED_TRACERS = (*_UNMARKED_FLOWS, -99.9, -99, 9999)
_FLOWS = ("u", "v", "eta", "tau_x", "tau_y", "heat_flux")
# The masks of ROMS and CROCO, NEMO, MOM6 and MITgcm, by their points. All are 0 on land.
_AT_CENTRES = ("mask_rho", "tmask", "tmaskutil", "wet", "maskc", "hfacc")
_AT_U = ("mask_u", "umask", "wet_u", "maskw", "hfacw")
_AT_V = ("mask_v", "vmask", "wet_v", "masks", "hfacs")
_ON_FACES = {"u": _AT_U, "tau_x": _AT_U, "v": _AT_V, "tau_y": _AT_V}
SALT, HEAT = "g kg-1", "degC"


class Mask(NamedTuple):
    """A variable that marks land. `is_land` takes its values, and those of the masked field."""

    variable: xr.Variable
    is_land: Callable[[np.ndarray, np.ndarray], np.ndarray]


def is_fill(values: np.ndarray, field: str, units: str, from_member: bool) -> np.ndarray:
    """Where a field's values are fills, whether or not the file declares them.

    `units` are the model's for that field.
    """
    missing = ~(np.abs(values) < _UNMARKED_FILL)
    if field == "depth":
        return np.asarray(missing | np.isin(values, _UNMARKED_DEPTHS))
    is_tracer = units in (HEAT, SALT)
    if is_tracer or (field in _FLOWS and not from_member):
        fills = _UNMARKED_TRACERS if is_tracer else _UNMARKED_FLOWS
        missing |= np.isin(np.where(missing, 0, values).round(3), fills)
    return missing


def masks_of(dataset: xr.Dataset, variable: xr.Variable, field: str) -> list[Mask]:
    """The file's mask of the sea at a variable's points, if it has one."""
    by_name = {str(name).lower(): own for name, own in dataset.variables.items()}
    known = (*_ON_FACES.get(field, ()), *_AT_CENTRES)
    found = [by_name[name] for name in known if name in by_name]
    found += with_standard_name(dataset, "sea_binary_mask")
    fitting = [mask for mask in found if can_mask(dataset, variable, mask)]
    return [Mask(mask, lambda sea, _values: ~(sea > 0)) for mask in fitting[:1]]


def with_standard_name(dataset: xr.Dataset, standard: str) -> list[xr.Variable]:
    """The variables that have a CF standard name."""
    variables = dataset.variables.values()
    return [own for own in variables if names.text_of(own.attrs, "standard_name") == standard]


def can_mask(dataset: xr.Dataset, variable: xr.Variable, mask: xr.Variable) -> bool:
    """Whether a mask lies at a variable's points.

    Of levels that the variable lacks, the mask's first is taken, which is the surface.
    """
    others = (name for name, size in mask.sizes.items() if size > 1)
    extra = [str(name) for name in others if name not in variable.dims]
    return (
        mask is not variable
        and mask.dtype.kind in "fiub"
        and bool(set(mask.dims) & set(variable.dims))
        and all(role_of(dataset, name) == "z" for name in extra)
    )
