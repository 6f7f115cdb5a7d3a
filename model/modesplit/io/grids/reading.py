"""The reader of `grid.file`: a grid file of ROMS or CROCO, or plain positions of the centres."""

from dataclasses import replace
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING

import numpy as np

from modesplit.errors import InputError
from modesplit.io.data_cache import Watch
from modesplit.io.grids.curvilinear import CurvilinearGrid, continued
from modesplit.io.grids.soundness import require_sound
from modesplit.settings import Settings
from modesplit.settings.files import described

if TYPE_CHECKING:
    import xarray as xr

KEY = "grid.file"
_IN_DEGREES = (("lon_rho", "lat_rho"), ("lon", "lat"), ("longitude", "latitude"))
_IN_METRES = (("x_rho", "y_rho"), ("x", "y"))
_METRES = {"": 1.0, "m": 1.0, "meter": 1.0, "metre": 1.0, "km": 1e3, "kilometer": 1e3}
_METRES |= {"kilometre": 1e3}
_GRIDS_KEPT = 4

_KEPT: dict[str, CurvilinearGrid] = {}
_KEPT_LOCK = Lock()


def grid_of(settings: Settings) -> CurvilinearGrid | None:
    """The whole grid that `grid.file` holds, if there is one. It is kept until the file changes."""
    if (path := settings.grid.file) is None:
        return None
    try:
        watch = Watch(path, KEY)
    except OSError:
        return _read(path, settings.domain.radius)  # This gives the cause.
    name = repr((watch.stamps, settings.domain.radius))
    with _KEPT_LOCK:
        if (grid := _KEPT.get(name)) is None:
            grid = _read(path, settings.domain.radius)
            if watch.is_settled:
                _KEPT[name] = grid
            if len(_KEPT) > _GRIDS_KEPT:
                del _KEPT[next(iter(_KEPT))]
    return grid


def _read(path: Path, radius: float) -> CurvilinearGrid:
    from modesplit.io.opening import open_data  # It loads xarray.

    with open_data(path, KEY) as dataset:
        try:
            grid = _grid(dataset, radius)
            require_sound(grid)
        except InputError as error:
            raise InputError(f"{described(path)} ({KEY}): {error}") from None
    return grid


def _grid(dataset: "xr.Dataset", radius: float) -> CurvilinearGrid:
    has_sizes = "pm" in dataset.variables and "pn" in dataset.variables
    names = _position_names(dataset)
    if names is None and not has_sizes:
        raise InputError(
            "holds no grid; it needs ROMS's pm and pn, or the positions of the cells' centres as "
            "lon and lat, or as x and y"
        )
    plane = _Plane(dataset, ("pm", "pn") if names is None or has_sizes else names)
    has_rim = has_sizes or (names is not None and names[0].endswith("_rho"))
    if min(plane.shape) < 2 + has_rim:
        raise InputError(
            f"has {plane.shape[1]} x {plane.shape[0]} points, but needs {2 + has_rim} or more "
            "each way"
        )
    sizes = (plane.positive("pm"), plane.positive("pn")) if has_sizes else None
    is_geographic = names is not None and _is_in_degrees(dataset, names)
    if names is None:
        dx, dy = 1 / plane.positive("pm"), 1 / plane.positive("pn")
        x, y = (np.cumsum(own) - own / 2 - own[0] for own in (dx.mean(axis=0), dy.mean(axis=1)))
        centres = x + 1j * y[:, None]
    else:
        x, y = (plane.finite(n) * (1 if is_geographic else _metres(dataset[n])) for n in names)
        if is_geographic:  # Longitudes count on across the date line.
            x = np.unwrap(np.unwrap(x, period=360, axis=0), period=360, axis=1)
        centres = x + 1j * y

    def optional(*choices: str, finite: bool = True) -> np.ndarray | None:
        if (name := next((own for own in choices if own in dataset.variables), None)) is None:
            return None
        values = plane.finite(name) if finite else np.nan_to_num(plane.values(name), posinf=0)
        return values if has_rim else np.pad(values, 1, "edge")

    centres = centres if has_rim else continued(centres, is_geographic)
    mask, depth = optional("mask_rho", "mask", finite=False), optional("h", "depth", finite=False)
    if mask is not None:
        wet = mask > 0.5
    else:
        wet = np.ones(centres.shape, bool) if depth is None else depth > 0
    grid = CurvilinearGrid(
        centres, radius if is_geographic else None, wet, has_rim, sizes, None, optional("f"), depth
    )
    if (angle := optional("angle")) is None:
        return grid
    return replace(grid, stated_angle=_in_radians(angle, _units(dataset["angle"]), grid))


class _Plane:
    """The variables that lie on the same two dimensions as a pair of them."""

    def __init__(self, dataset: "xr.Dataset", pair: tuple[str, str]) -> None:
        x, y = (dataset[name] for name in pair)
        self._dataset = dataset
        self._dimensions = (*y.dims, *x.dims) if x.ndim == y.ndim == 1 else x.dims[-2:]
        if len(set(self._dimensions)) != 2:
            raise InputError(f"{pair[0]} and {pair[1]} do not span two dimensions")
        self.shape = tuple(dataset.sizes[name] for name in self._dimensions)

    def values(self, name: str) -> np.ndarray:
        variable = self._dataset[name].variable
        others = [own for own in variable.dims if own not in self._dimensions]
        if variable.dtype.kind not in "fiub" or any(variable.sizes[own] != 1 for own in others):
            raise InputError(f"{name}: must be numbers on {', '.join(map(str, self._dimensions))}")
        sizes = dict(zip(self._dimensions, self.shape, strict=True))
        return np.array(variable.squeeze(others).set_dims(sizes).values, float)

    def finite(self, name: str) -> np.ndarray:
        values = self.values(name)
        _require(np.isfinite(values), f"{name}: is missing or infinite")
        return values

    def positive(self, name: str) -> np.ndarray:
        values = self.finite(name)
        _require(values > 0, f"{name}: is not positive")
        return values


def _require(holds: np.ndarray, fault: str) -> None:
    if not holds.all():
        j, i = np.argwhere(~holds)[0]
        raise InputError(f"{fault} at the file's point i = {i}, j = {j}")


def _position_names(dataset: "xr.Dataset") -> tuple[str, str] | None:
    """Longitude and latitude come first, unless ROMS's switch `spherical` is off."""
    pairs = [*_IN_DEGREES, *_IN_METRES]
    if "spherical" in dataset.variables and dataset["spherical"].size:
        switch = dataset["spherical"].values.ravel()[0]
        if switch in (0, b"F", b"f", "F", "f"):
            pairs = [*_IN_METRES]
    return next((pair for pair in pairs if set(pair) <= set(dataset.variables)), None)


def _is_in_degrees(dataset: "xr.Dataset", names: tuple[str, str]) -> bool:
    return names in _IN_DEGREES or _units(dataset[names[0]]).startswith("deg")


def _units(variable: "xr.DataArray") -> str:
    return str(variable.attrs.get("units", "")).strip().lower()


def _metres(variable: "xr.DataArray") -> float:
    if (factor := _METRES.get(_units(variable).removesuffix("s"))) is None:
        raise InputError(f"{variable.name}: is in {_units(variable)!r}, but must be in m or km")
    return factor


def _in_radians(angle: np.ndarray, units: str, grid: CurvilinearGrid) -> np.ndarray:
    """ROMS reads radians whatever the units say, and some tools mislabel them as degrees.

    So degrees are believed only where they fit the positions better.
    """
    readings = [angle, np.radians(angle)] if units.startswith("deg") else [angle]
    return max(readings, key=lambda own: np.cos(own - grid.angle).mean())
