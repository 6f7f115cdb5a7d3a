"""Where a file has no water: its masks, the fills that it does not declare, and zeros on land."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import xarray as xr

from modesplit.io.data import MisfitError
from modesplit.io.data.naming import names
from modesplit.io.data.naming.roles import role_of
from modesplit.io.data_notes import ASSUMED

if TYPE_CHECKING:
    from modesplit.io.data.source_file import Source
    from modesplit.io.data.space.resampling import Footprint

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
_SALT, _HEAT = "g kg-1", "degC"
_MOST_POINTS, _MOST_LEVELS = 400, 8  # Along one axis, of the sample that zeros are judged by.
# At a coast the step from 0 is at least this many times the next one, within the water.
_ABRUPT = 3.0


class _Zeros(IntEnum):
    WATER = 0
    DOUBTFUL = 1
    LAND = 2
    LAND_IF_SHARED = 3  # Where the other of temperature and salinity has no value either.


class Mask(NamedTuple):
    """A variable that marks land. `is_land` takes its values, and those of the masked field."""

    variable: xr.Variable
    is_land: Callable[[np.ndarray, np.ndarray], np.ndarray]


def without_land(
    source: "Source", variable: xr.Variable, indices: Mapping[str, np.ndarray]
) -> np.ndarray:
    """A variable at some of a source's points, and missing where its masks mark land."""
    values = source.points_of(variable, indices)
    for mask in source.masks:
        marks = source.points_of(mask.variable, indices)
        values = np.where(mask.is_land(marks, values), np.nan, values)
    return values


def is_fill(source: "Source", values: np.ndarray) -> np.ndarray:
    """Where the values that were read are fills, whether or not the file declares them."""
    missing = ~(np.abs(values) < _UNMARKED_FILL)
    if source.field == "depth":
        return np.asarray(missing | np.isin(values, _UNMARKED_DEPTHS))
    is_tracer = source.wanted_units in (_HEAT, _SALT)
    if is_tracer or (source.field in _FLOWS and source.file.member is None):
        fills = _UNMARKED_TRACERS if is_tracer else _UNMARKED_FLOWS
        missing |= np.isin(np.where(missing, 0, values).round(3), fills)
    return missing


def masks_of(source: "Source") -> list[Mask]:
    """The file's mask of the sea at a variable's points, if it has one."""
    variables = source.file.dataset.variables
    by_name = {str(name).lower(): own for name, own in variables.items()}
    known = (*_ON_FACES.get(source.field, ()), *_AT_CENTRES)
    found = [by_name[name] for name in known if name in by_name]
    found += _with_standard_name(source, "sea_binary_mask")
    fitting = [mask for mask in found if _fits(source, mask)]
    return [Mask(mask, lambda sea, _values: ~(sea > 0)) for mask in fitting[:1]]


def _with_standard_name(source: "Source", standard: str) -> list[xr.Variable]:
    variables = source.file.dataset.variables.values()
    return [own for own in variables if names.text_of(own.attrs, "standard_name") == standard]


def _fits(source: "Source", mask: xr.Variable) -> bool:
    """Of levels that the variable lacks, the mask's first is taken, which is the surface."""
    others = (name for name, size in mask.sizes.items() if size > 1)
    extra = [str(name) for name in others if name not in source.variable.dims]
    return (
        mask is not source.variable
        and mask.dtype.kind in "fiub"
        and bool(set(mask.dims) & set(source.variable.dims))
        and all(role_of(source.file.dataset, name) == "z" for name in extra)
    )


def leave_out_land(source: "Source", footprint: "Footprint", record: int) -> bool:
    """Mask what a field holds on land that is not marked as missing. True if that is zeros."""
    if source.file.member is not None:
        return False
    if not footprint.is_own:
        _mask_the_atmospheres_land(source, footprint, record)
    key, chosen = f"data.zeros.{source.field}", source.file.settings.data.zeros.get(source.field)
    salt, heat = (_tracer(source, field) for field in ("salinity", "temperature"))
    if chosen:
        verdict = _Zeros.LAND if chosen == "land" else _Zeros.WATER
    else:
        judged = footprint.keeping(
            ("zeros", record),
            _MOST_LEVELS,
            lambda: np.array([_judge(source, footprint, record, salt, heat)]),
        )
        verdict = _Zeros(judged[0])
    if verdict == _Zeros.DOUBTFUL:
        source.remarks.append(f"0 {ASSUMED} water (if it is land, set {key} to land)")
    if verdict in (_Zeros.WATER, _Zeros.DOUBTFUL):
        return False
    other = heat if source.variable is salt else salt
    witness = source.variable if verdict == _Zeros.LAND or other is None else other
    source.masks.append(Mask(witness, lambda marks, own: (own == 0) & ~(np.abs(marks) > 0)))
    advice = f" (if it is water, set {key} to water)" * (not chosen)
    source.remarks.append(f"0 {ASSUMED} land, and its zeros are left out{advice}")
    return True


def _mask_the_atmospheres_land(source: "Source", footprint: "Footprint", record: int) -> None:
    """ERA5 has fluxes over land too, and gives each cell's share of land as lsm."""
    variables = source.file.dataset.variables
    found = _with_standard_name(source, "land_binary_mask")
    found += [variables["lsm"]] if "lsm" in variables else []
    if not found or not _fits(source, found[0]):
        return
    on_land = source.points_of(found[0], {**footprint.indices, "time": np.array([record])}) > 0.5
    if on_land.any() and not on_land.all():
        source.masks.append(Mask(found[0], lambda share, _values: share > 0.5))
        source.remarks.append("the points that the file marks as land are left out")


def _judge(
    source: "Source",
    footprint: "Footprint",
    record: int,
    salt: xr.Variable | None,
    heat: xr.Variable | None,
) -> _Zeros:
    """What a field's zeros are.

    Water of exactly 0 g/kg and 0 degC is land. Otherwise land is told from water by the abrupt
    step at its edge, which an idealised front on a plane or a patch of forcing may have too.
    """
    if source.field in ("u", "v"):  # A flow does stop at the coast.
        return _Zeros.WATER
    own = _sample(source, footprint, record, source.variable)
    if not (zeros := own == 0).any():
        return _Zeros.WATER
    if source.offset:  # Nothing is at 0 K.
        return _Zeros.LAND
    is_tracer, is_salt = source.wanted_units in (_SALT, _HEAT), source.variable is salt
    on_sphere = source.file.settings.grid.coordinates == "spherical"
    if not (np.abs(own) > 0).any():  # A lake, or a region that the file has as land.
        return _Zeros.DOUBTFUL if is_salt and on_sphere else _Zeros.WATER
    if salt is not None and heat is not None:
        present = [np.abs(_sample(source, footprint, record, each)) > 0 for each in (salt, heat)]
        dry = ~(present[0] | present[1])
        if all(each.any() for each in present) and (dry & zeros).any():
            return _Zeros.LAND_IF_SHARED
    if not _is_coast(own, has_floor=is_salt or on_sphere):
        return _Zeros.WATER
    if is_tracer and (on_sphere or (is_salt and not footprint.is_own)):
        return _Zeros.LAND
    return _Zeros.DOUBTFUL if is_tracer or (on_sphere and not footprint.is_own) else _Zeros.WATER


def _tracer(source: "Source", field: str) -> xr.Variable | None:
    """The file's temperature or salinity, if it lies at the variable's points."""
    if source.wanted_units == (_SALT if field == "salinity" else _HEAT):
        return source.variable
    field = f"target_{field}" if source.field.startswith("target_") else field
    dataset, chosen = source.file.dataset, source.file.settings.data.names
    with suppress(MisfitError):
        if (name := names.find(dataset, field, chosen.get(field), ())) is not None:
            found = dataset.variables[name]
            upright = "z" in source.axes or not _counts_upwards(dataset, found)
            if set(source.variable.dims) <= set(found.dims) and _fits(source, found) and upright:
                return found
    return None


def _counts_upwards(dataset: xr.Dataset, variable: xr.Variable) -> bool:
    """Whether depths run from the bottom up, so that the first level is not the surface."""
    levels = [dataset[name] for name in variable.dims if role_of(dataset, str(name)) == "z"]
    depths = [np.abs(own.to_numpy()) for own in levels if own.dtype.kind in "fiu"]
    return any(own[0] > max(own[-1], 1) for own in depths)


def _sample(
    source: "Source", footprint: "Footprint", record: int, variable: xr.Variable
) -> np.ndarray:
    """Some levels of one record from the top down, as [z, y, x], the same on every rank."""
    window, steps = {"time": np.array([record])}, []
    for role, indices in footprint.indices.items():
        size = source.axes[role].size if role in source.axes else 1
        window[role] = np.arange(size) if size <= _MOST_POINTS else indices
        steps.append(slice(None, None, max(len(window[role]) // _MOST_POINTS, 1)))
    levels = source.axes["z"].from_the_top() if "z" in source.axes else np.zeros(1, int)
    picks = np.linspace(0, len(levels) - 1, min(len(levels), _MOST_LEVELS)).round().astype(int)
    planes = (without_land(source, variable, {**window, "z": levels[[pick]]}) for pick in picks)
    values = np.stack([plane[0, 0][*steps].copy() for plane in planes])
    return np.where(is_fill(source, values), np.nan, values)


def _is_coast(values: np.ndarray, has_floor: bool) -> bool:
    """Whether the zeros in [z, y, x] values reach to the bottom, and mostly end abruptly."""
    water, zeros = np.abs(values) > 0, values == 0
    if (zeros[:-1] & water[1:]).sum() > zeros.any(axis=0).sum() / 2:
        return False
    lines = [np.moveaxis(values, axis, 0)[::way] for axis in (1, 2) for way in (1, -1)]
    edges = abrupt = 0
    for line in lines + [values[::-1]] * has_floor:
        first, second = line[1:], np.concatenate([line[2:], line[-1:]])[: len(line) - 1]
        edge = (line[:-1] == 0) & (np.abs(first) > 0)
        next_step = np.where(np.abs(second) > 0, np.abs(second - first), 0)
        edges += edge.sum()
        abrupt += (edge & (np.abs(first) > _ABRUPT * next_step)).sum()
    return bool(abrupt > edges / 2)
