"""Land that a field does not mark as missing: zeros, and an atmosphere's fluxes over land."""

from contextlib import suppress
from enum import IntEnum

import numpy as np
import xarray as xr

from modesplit.io.data import MisfitError
from modesplit.io.data.masks import HEAT, SALT, Mask, can_mask, with_standard_name
from modesplit.io.data.naming import names
from modesplit.io.data.naming.roles import role_of
from modesplit.io.data.source_file import Source
from modesplit.io.data.space.resampling import Footprint
from modesplit.io.data.space.target import is_geographic
from modesplit.io.data_notes import ASSUMED

_MOST_POINTS, _MOST_LEVELS = 400, 8  # Along one axis, of the sample that zeros are judged by.
# At a coast the step from 0 is at least this many times the next one, within the water.
_ABRUPT = 3.0


class _Zeros(IntEnum):
    WATER = 0
    DOUBTFUL = 1
    LAND = 2
    LAND_IF_SHARED = 3  # Where the other of temperature and salinity has no value either.


def leave_out_land(source: Source, footprint: Footprint, record: int) -> bool:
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


def _mask_the_atmospheres_land(source: Source, footprint: Footprint, record: int) -> None:
    """ERA5 has fluxes over land too, and gives each cell's share of land as lsm."""
    variables = source.file.dataset.variables
    found = with_standard_name(source.file.dataset, "land_binary_mask")
    found += [variables["lsm"]] if "lsm" in variables else []
    if not found or not can_mask(source.file.dataset, source.variable, found[0]):
        return
    on_land = source.points_of(found[0], {**footprint.indices, "time": np.array([record])}) > 0.5
    if on_land.any() and not on_land.all():
        source.masks.append(Mask(found[0], lambda share, _values: share > 0.5))
        source.remarks.append("the points that the file marks as land are left out")


def _judge(
    source: Source,
    footprint: Footprint,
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
    is_tracer, is_salt = source.wanted_units in (SALT, HEAT), source.variable is salt
    on_sphere = is_geographic(source.file.settings)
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


def _tracer(source: Source, field: str) -> xr.Variable | None:
    """The file's temperature or salinity, if it lies at the variable's points."""
    if source.wanted_units == (SALT if field == "salinity" else HEAT):
        return source.variable
    field = f"target_{field}" if source.field.startswith("target_") else field
    dataset, chosen = source.file.dataset, source.file.settings.data.names
    with suppress(MisfitError):
        if (name := names.find(dataset, field, chosen.get(field), ())) is not None:
            found = dataset.variables[name]
            upright = "z" in source.axes or not _counts_upwards(dataset, found)
            fits = can_mask(dataset, source.variable, found)
            if set(source.variable.dims) <= set(found.dims) and fits and upright:
                return found
    return None


def _counts_upwards(dataset: xr.Dataset, variable: xr.Variable) -> bool:
    """Whether depths run from the bottom up, so that the first level is not the surface."""
    levels = [dataset[name] for name in variable.dims if role_of(dataset, str(name)) == "z"]
    depths = [np.abs(own.to_numpy()) for own in levels if own.dtype.kind in "fiu"]
    return any(own[0] > max(own[-1], 1) for own in depths)


def _sample(source: Source, footprint: Footprint, record: int, variable: xr.Variable) -> np.ndarray:
    """Some levels of one record from the top down, as [z, y, x], the same on every rank."""
    window, steps = {"time": np.array([record])}, []
    for role, indices in footprint.indices.items():
        size = source.axes[role].size if role in source.axes else 1
        window[role] = np.arange(size) if size <= _MOST_POINTS else indices
        steps.append(slice(None, None, max(len(window[role]) // _MOST_POINTS, 1)))
    levels = source.axes["z"].from_the_top() if "z" in source.axes else np.zeros(1, int)
    picks = np.linspace(0, len(levels) - 1, min(len(levels), _MOST_LEVELS)).round().astype(int)
    planes = (source.without_land(variable, {**window, "z": levels[[pick]]}) for pick in picks)
    values = np.stack([plane[0, 0][*steps].copy() for plane in planes])
    return np.where(source.is_missing(values), np.nan, values)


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
