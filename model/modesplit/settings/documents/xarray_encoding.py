"""An xarray object as a NetCDF file, without loss, whose bytes follow from its content alone.

`to_netcdf` does neither: it packs by whatever `encoding` is left from an earlier file, and its
bytes depend on that file's chunks and compression. It also loads a lazy variable whole.
"""

import itertools
import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import cftime
import netCDF4
import numpy as np
import xarray as xr

_BLOCK_BYTES = 64 * 2**20
# With decode_coords="all", xarray moves these attributes into the encoding.
_LINKS = ("bounds", "climatology", "grid_mapping", "cell_measures", "formula_terms")


def write_exactly(dataset: xr.Dataset, path: Path) -> None:
    """Write the values that the dataset holds, a block at a time. It is left as it was."""
    dataset = _with_plain_indexes(dataset)
    variables = _with_numbers_for_dates(dataset)
    listed = sorted(str(name) for name in dataset.coords if name not in dataset.dims)
    own = {**dataset.attrs, "coordinates": " ".join(listed) or None}
    with netCDF4.Dataset(path, "w") as file:
        file.set_fill_off()
        file.setncatts(_attributes(own))
        for name in sorted(dataset.sizes, key=str):
            file.createDimension(str(name), dataset.sizes[name])
        for name in sorted(variables, key=str):
            _write_variable(file, str(name), variables[name])


def _with_plain_indexes(dataset: xr.Dataset) -> xr.Dataset:
    """The levels of a stacked dimension become coordinates, and times in a zone become UTC."""
    indexes = dataset.indexes
    stacked = [name for name in dataset.dims if getattr(indexes.get(name), "nlevels", 1) > 1]
    plain = dataset.reset_index(stacked) if stacked else dataset.copy()
    for name, variable in dataset.variables.items():
        if getattr(variable.dtype, "tz", None):
            dates = np.array([date.to_datetime64() for date in variable.to_numpy()])
            plain[name] = xr.Variable(variable.dims, dates, variable.attrs, variable.encoding)
    return plain


def _write_variable(file: netCDF4.Dataset, name: str, variable: xr.Variable) -> None:
    links = {key: variable.encoding[key] for key in _LINKS if key in variable.encoding}
    stored = None
    for window in _blocks(variable):
        block = variable[window].compute()
        values = _storable(name, block.to_numpy())
        if stored is None:
            # Pint keeps the units with the values.
            units = {"units": f"{block.data.units:~}"} if hasattr(block.data, "units") else {}
            attributes = _attributes({**links, **variable.attrs, **units})
            stored = file.createVariable(
                name.replace("/", "_"),
                str if values.dtype.kind == "O" else values.dtype,
                tuple(map(str, variable.dims)),
                fill_value=attributes.pop("_FillValue", None),
            )
            stored.set_auto_maskandscale(False)
            stored.setncatts(attributes)
        if values.size:
            stored[window or ...] = values


def _blocks(variable: xr.Variable) -> Iterator[tuple[slice, ...]]:
    shape, room = variable.shape, _BLOCK_BYTES // 8
    steps = [max(1, room // max(1, math.prod(shape[n + 1 :]))) for n in range(len(shape))]
    return itertools.product(
        *(
            [slice(start, min(start + step, size)) for start in range(0, size or 1, step)]
            for size, step in zip(shape, steps, strict=True)
        )
    )


def _storable(name: str, values: np.ndarray) -> np.ndarray:
    kind = values.dtype.kind
    if kind == "c":
        raise ValueError(f"{name} is complex; give its real and imaginary parts as two variables")
    if kind == "b":
        return values.astype(np.int8)
    if kind == "f":
        own = np.float32 if values.dtype.itemsize <= 4 else np.float64
        return np.where(np.isnan(values), np.nan, values).astype(own)  # NaN has many spellings.
    if kind in "iu":
        return values.astype(values.dtype.newbyteorder("="))
    return (np.char.decode(values, "latin-1") if kind == "S" else values.astype(str)).astype(object)


def _attributes(given: Mapping[Any, Any]) -> dict[str, Any]:
    """What NetCDF has no type for becomes text."""
    attributes: dict[str, Any] = {}
    for key in sorted(given, key=str):
        value = given[key]
        if value is None or key == "_NCProperties":
            continue
        is_list = isinstance(value, list | tuple) and all(map(np.isscalar, value))
        if is_list or isinstance(value, np.ndarray | np.number | int | float):
            numbers = np.ravel(value)
            if numbers.dtype.kind in "biuf":
                attributes[str(key)] = _storable(str(key), numbers)
                continue
        text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
        attributes[str(key)] = text
    return attributes


def _with_numbers_for_dates(dataset: xr.Dataset) -> dict[Any, xr.Variable]:
    variables = dict(dataset.variables)
    for name, variable in dataset.variables.items():
        if variable.dtype.kind == "m":
            seconds = variable.compute().to_numpy() / np.timedelta64(1, "s")
            attributes = {**variable.attrs, "units": "seconds"}
            variables[name] = xr.Variable(variable.dims, seconds, attributes)
        elif _holds_dates(variable):
            variables[name] = _as_numbers(variable)
    for name in filter(lambda name: _holds_dates(dataset.variables[name]), dataset.variables):
        own = variables[name].attrs
        bounds = own.get("bounds", own.get("climatology"))
        if bounds in variables and _holds_dates(ends := dataset.variables[bounds]):
            # CF has bounds count in the units of their axis.
            shared = {"units": own["units"], "calendar": own.get("calendar", "standard")}
            dates = xr.Variable(ends.dims, ends.compute().data, {}, shared | {"dtype": "float64"})
            variables[bounds] = xr.coders.CFDatetimeCoder().encode(dates)
    return variables


def _holds_dates(variable: xr.Variable) -> bool:
    if variable.dtype.kind == "O" and variable.size:
        return isinstance(variable[(0,) * variable.ndim].to_numpy().item(), cftime.datetime)
    return variable.dtype.kind == "M"


def _as_numbers(variable: xr.Variable) -> xr.Variable:
    """The origin of a time axis decides where a run starts, so the encoding's is kept.

    So are its calendar and number type, as far as they still hold the dates exactly.
    """
    dates, encoding = variable.compute().to_numpy(), variable.encoding
    attributes = {k: v for k, v in variable.attrs.items() if k not in ("units", "calendar")}
    attributes |= {key: encoding[key] for key in _LINKS if key in encoding}
    own = {key: encoding[key] for key in ("units", "calendar", "dtype") if key in encoding}
    origin = {key: own[key] for key in own.keys() & {"units"}}
    usual = {"calendar": "standard"} if origin else {}
    coder = xr.coders.CFDatetimeCoder(use_cftime=dates.dtype.kind == "O")

    def encoded(choice: dict[str, Any]) -> xr.Variable:
        numbers = coder.encode(xr.Variable(variable.dims, dates, attributes, choice))
        values = numbers.to_numpy().astype(choice.get("dtype", numbers.dtype))
        return xr.Variable(variable.dims, values, numbers.attrs)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # xarray warns when it has to choose a finer unit.
        for choice in (usual | own, usual | own | {"dtype": np.dtype("int64")}, origin):
            with suppress(ValueError, TypeError, OverflowError, KeyError):
                numbers = encoded(choice)
                if (coder.decode(numbers).to_numpy() == dates).all():
                    if "calendar" not in own and numbers.attrs["calendar"] == "standard":
                        del numbers.attrs["calendar"]  # The file that it came from named none.
                    return numbers
        return encoded({"dtype": np.dtype("float64")})
