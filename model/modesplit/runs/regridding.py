"""Bringing members' fields to cell centres, and to a coarser grid."""

import numpy as np
import xarray as xr

from modesplit.io.variables import WAVENUMBER_AXIS

_AXES = ("z", "y", "x")


def at_centres(dataset: xr.Dataset) -> xr.Dataset:
    """Every field on faces becomes the mean of each cell's two. Lazy fields stay lazy."""
    centred = {}
    for name, field in dataset.data_vars.items():
        variable = field.variable
        for axis in _AXES:
            if (face := f"{axis}_f") in variable.dims:
                count = dataset.sizes[axis]
                upper = variable.roll({face: -1}).isel({face: slice(count)})
                mean = (variable.isel({face: slice(count)}) + upper) / 2
                dimensions = [axis if old == face else old for old in mean.dims]
                variable = xr.Variable(dimensions, mean.data, field.attrs)
        centred[name] = variable
    faces = {f"{axis}_f" for axis in _AXES}
    on_faces = [name for name, own in dataset.coords.items() if faces & set(own.dims)]
    return dataset.assign(centred).drop_vars(on_faces)


def coarsen_to(dataset: xr.Dataset, target: xr.Dataset) -> xr.Dataset:
    """The fields at the centres of a coarser grid over the same domain.

    Each is the mean of the cells that it overlaps, so the sizes need not divide each other.
    A spectrum keeps the shells that the coarser grid has.
    """
    shells = {WAVENUMBER_AXIS: slice(target.sizes.get(WAVENUMBER_AXIS))}
    dataset = at_centres(dataset).isel(shells, missing_dims="ignore")
    for axis in _AXES:
        if axis not in dataset.dims or dataset.sizes[axis] == target.sizes[axis]:
            continue
        fine, coarse = (np.linspace(0, 1, grid.sizes[axis] + 1) for grid in (dataset, target))
        overlap = np.minimum.outer(coarse[1:], fine[1:]) - np.maximum.outer(coarse[:-1], fine[:-1])
        overlap = np.where(overlap > 1e-12, overlap, 0.0)
        fields = {
            name: _overlap_mean(field, axis, overlap, add_up=(name, axis) == ("thickness", "z"))
            for name, field in dataset.data_vars.items()
            if axis in field.dims
        }
        dataset = (
            dataset.drop_dims(axis).assign_coords({axis: target[axis].variable}).assign(fields)
        )
    return dataset


def _overlap_mean(field: xr.DataArray, axis: str, overlap: np.ndarray, add_up: bool) -> xr.Variable:
    """Land, which is NaN, takes no part in the mean. Thicknesses add up instead."""
    weights = xr.DataArray(overlap, dims=("coarse", axis))
    bare = xr.DataArray(field.variable)
    total = xr.dot(bare.fillna(0), weights, dim=axis)
    covered = xr.dot(bare.notnull(), weights, dim=axis)
    mean = total / (covered.where(covered > 0) if not add_up else 1 / field.sizes[axis])
    mean = mean.where(covered > 0).rename(coarse=axis).transpose(*field.dims)
    return xr.Variable(field.dims, mean.data, field.attrs)
