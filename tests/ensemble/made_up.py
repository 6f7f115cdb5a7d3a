"""Comparisons whose values follow from formulas, in any shape."""

import numpy as np
import xarray as xr

LIMITS = {"A": 2000.0, "C": 1000.0}
ORDERS = {"none": 2, "ra": 1, "hora": 3}


def made_up(axes):
    """`axes` maps each swept key to its values. A run is unstable beyond its grid's limit."""
    coordinates = {}
    for key, values in axes.items():
        name, units = key.rpartition(".")[2], {"units": "s"} if key == "time.dt" else {}
        # Text is read back from a file as objects.
        typed = np.array(values, object if isinstance(values[0], str) else None)
        coordinates[name] = (name, typed, {"long_name": key, **units})
    attributes = {"title": "made up", "source": "a test", "sweep": " ".join(coordinates)}
    data = xr.Dataset(coords=coordinates, attrs=attributes)
    ones = xr.DataArray(np.ones(tuple(data.sizes.values())), dims=tuple(coordinates))

    def look_up(name, table, default):
        if name not in data:
            return ones * default
        return ones * xr.DataArray([table.get(v, default) for v in data[name].values], dims=name)

    dt = ones * (data["dt"].variable if "dt" in data else 600.0)
    limit, order = look_up("staggering", LIMITS, 1000.0), look_up("filter", ORDERS, 2)
    ok = dt <= limit
    error = ((dt / 1e4) ** order).where(ok)
    cells = xr.DataArray(np.linspace(0, np.pi, 9), dims="mode")
    speeds = xr.DataArray([100.0, 2.0], dims="wave")
    variables = {
        "status": xr.where(ok, "ok", "unstable"),
        "reason": xr.where(ok, "", "it blew up"),
        "member": ones.copy(data=np.arange(ones.size).reshape(ones.shape).astype(str)),
        "error": error,
        "time_error": error,
        "dt_effective": dt,
        "steps": 1e5 / dt,
        "cost": 1e5 * order / dt,
        "energy_drift": xr.where(ok, -error, 1e30),
        "volume_drift": 0 * ones,
        "computational_mode": error**2,
        "computational_amplification": 1 - 0.1 * (order != 2),
        "max_stable_dt": limit,
        "limiting_process": xr.where(ones, "internal waves", ""),
        "scan_dt": limit * xr.DataArray([0.5, 1.1, 1.2, 2, np.nan], dims="scan"),
        "scan_growth": ones * xr.DataArray([0, 0.001, 0.1, 1, np.nan], dims="scan"),
        "resonance_start": limit * xr.DataArray([1.02, np.nan], dims="band"),
        "resonance_end": limit * xr.DataArray([1.03, np.nan], dims="band"),
        "cell_wavenumber": ones * cells,
        "wave_frequency": ones * speeds * np.sin(cells * limit / 2000) * 2000 / limit,
        "exact_frequency": ones * speeds * cells,
    }
    units = {"dt_effective": "s", "max_stable_dt": "s", "wave_frequency": "s-1"}
    for name, array in variables.items():
        data[name] = (array.dims, array.values, {"units": units.get(name, "1")})
    data["error"].attrs["reference"] = "exact solution"
    return data.assign_coords(wave=["surface", "internal"])
