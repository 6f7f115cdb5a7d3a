"""The comparison's share of the members' harmonic analyses: the tide's maps and its error."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from modesplit.io.variables import VARIABLES
from modesplit.runs.comparison import Distance, coarsen_to
from modesplit.statistics.harmonics import amplitude_and_phase, complex_amplitude
from modesplit.statistics.names import CONSTITUENT_AXIS, TIDE_AMPLITUDE, TIDE_PERIOD, TIDE_PHASE
from modesplit_ensemble.results import alignment
from modesplit_ensemble.sweep.expansion import Index

TIDE_SPACE = ("y", "x")


def tide_of(history: xr.Dataset) -> xr.Dataset:
    """A member's analysis, with no coordinates but its dimensions'."""
    own = history[[TIDE_AMPLITUDE, TIDE_PHASE, TIDE_PERIOD]].reset_coords(drop=True)
    return own.load().drop_attrs(deep=False)


def tide_error(own: xr.Dataset, reference: xr.Dataset, areas: np.ndarray) -> Distance:
    """The relative L2 distance between two tides on one grid, which counts the phases too."""
    ours, theirs = _complex(own), _complex(reference)
    known = np.isfinite(ours) & np.isfinite(theirs)
    gap, size = (
        float(np.sqrt((areas * np.abs(each) ** 2)[known].sum() / areas.sum()))
        for each in (ours - theirs, theirs)
    )
    if not known.any():
        return Distance(np.nan, absolute=False, fields="")
    return Distance(gap / (size or 1.0), absolute=not size, fields="the constituents of eta")


def with_tides(
    comparison: xr.Dataset, parts: Mapping[Index, xr.Dataset], sizes: Mapping[str, int]
) -> xr.Dataset:
    """Every constituent of any member, on the coarsest grid. A member that lacks one has NaN."""
    periods: dict[str, float] = {}
    for part in parts.values():
        for name, period in zip(_names(part), part[TIDE_PERIOD].to_numpy(), strict=True):
            periods.setdefault(name, period)
    if not periods:
        return comparison
    dimensions = [*sizes, CONSTITUENT_AXIS, *(comparison[axis].dims[-1] for axis in TIDE_SPACE)]
    shape = [*sizes.values(), len(periods), *(comparison.sizes[own] for own in dimensions[-2:])]
    tables = {name: np.full(shape, np.nan) for name in (TIDE_AMPLITUDE, TIDE_PHASE)}
    for index, part in parts.items():
        grid = alignment.grid_at(comparison, dict(zip(sizes, index, strict=True)), TIDE_SPACE)
        rows = [[*periods].index(name) for name in _names(part)]
        for table, values in zip(tables.values(), _on_grid(part, grid), strict=True):
            table[index][rows] = values
    described = {name: VARIABLES[name].attributes() for name in (*tables, TIDE_PERIOD)}
    variables = {name: (dimensions, table, described[name]) for name, table in tables.items()}
    variables[TIDE_PERIOD] = (
        [CONSTITUENT_AXIS],
        np.array([*periods.values()]),
        described[TIDE_PERIOD],
    )
    axis = (CONSTITUENT_AXIS, [*periods], VARIABLES[CONSTITUENT_AXIS].attributes())
    return comparison.assign(variables).assign_coords({CONSTITUENT_AXIS: axis})


def _names(part: xr.Dataset) -> list[str]:
    return [str(name) for name in part[CONSTITUENT_AXIS].to_numpy()]


def _complex(part: xr.Dataset) -> np.ndarray:
    return complex_amplitude(part[TIDE_AMPLITUDE].to_numpy(), part[TIDE_PHASE].to_numpy())


def _on_grid(part: xr.Dataset, grid: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Phases have no mean, so the real and imaginary parts are brought to a coarser grid."""
    if all(part.sizes[axis] == grid.sizes[axis] for axis in TIDE_SPACE):
        return part[TIDE_AMPLITUDE].to_numpy(), part[TIDE_PHASE].to_numpy()
    values, dimensions = _complex(part), part[TIDE_AMPLITUDE].dims
    fine = xr.Dataset({"real": (dimensions, values.real), "imaginary": (dimensions, values.imag)})
    coarse = coarsen_to(fine, grid)
    return amplitude_and_phase(coarse["real"].to_numpy() + 1j * coarse["imaginary"].to_numpy())
