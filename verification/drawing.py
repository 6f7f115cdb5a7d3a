"""The kinds of panel that the figures are made of. Measured is in colour, expected in black."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator

EXPECTED: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1}
KILOMETRE = 1e3
_BANDS = 20


def draw_field(
    axes: Axes,
    field: xr.DataArray,
    title: str,
    limits: tuple[float, float] | None = None,
    location: str = "right",
) -> None:
    """A map or a section, with its colour bar. By default the limits are symmetric about zero."""
    peak = float(abs(field).max())
    low, high = limits or (-peak, peak)
    palette = colormaps["RdBu_r"].resampled(_BANDS + 1).with_extremes(bad="0.6")
    mesh = axes.pcolormesh(*_coordinates(field), field.values, cmap=palette, vmin=low, vmax=high)
    axes.figure.colorbar(mesh, ax=axes, location=location)
    vertical = "z (m)" if field.dims[0] == "z" else "y (km)"
    axes.set(title=title, xlabel="x (km)", ylabel=vertical)


def draw_contours(axes: Axes, field: xr.DataArray, **style: Any) -> None:
    """Lines of a field that was expected, over a map of the one measured."""
    style = {"levels": 6, "colors": "black", "linewidths": 0.7, **style}
    axes.contour(*_coordinates(field), field.values, **style)


def draw_convergence(
    axes: Axes, steps: Sequence[float], errors: Sequence[float], label: str
) -> None:
    """Errors against a step, with a slope of 2 through the finest."""
    axes.loglog(steps, errors, "o-", label="measured")
    slope = errors[-1] * (np.array(steps) / steps[-1]) ** 2
    axes.loglog(steps, slope, label="order 2", **EXPECTED)
    axes.xaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set_xticks(steps, [f"{step:.4g}" for step in steps])
    axes.set(xlabel=label, ylabel="relative error")
    axes.legend(loc="upper left")


def _coordinates(field: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
    up, along = field.dims
    return field[along].values / KILOMETRE, field[up].values / (1 if up == "z" else KILOMETRE)
