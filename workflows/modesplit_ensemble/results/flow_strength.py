"""Whether the members' flow is too strong for the limits that were predicted about rest."""

import numpy as np
import xarray as xr

# The flow's root-mean-square speed may carry water across this share of a cell in the limiting
# step. Its peaks are some three times as fast, so they then shift the limit by about a tenth.
LARGEST_COURANT = 0.03
# Any sea water is within a few percent of this, in kg/m³, which is enough for the threshold.
_DENSITY = 1025.0
_FLOW = ("kinetic_energy", "volume", "wavenumber", "cell_wavenumber")


def far_from_rest(comparison: xr.Dataset) -> bool:
    """Whether the predicted limits may not hold for the flow that the members had.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    bool
        True if a member blew up at a step at which no mode was predicted to grow fast, or if the
        flow's advective Courant number at the predicted limit passes `LARGEST_COURANT`. It is
        false for linear equations, and where no limit was predicted.
    """
    if any(name not in comparison for name in ("max_stable_dt", "status", "dt_effective")):
        return False
    doubtful = _blew_up_early(comparison)
    if all(name in comparison for name in _FLOW):
        doubtful = doubtful | (_courant_at_limit(comparison) > LARGEST_COURANT)
    if "linear_equations" in comparison:
        doubtful = doubtful & ~comparison["linear_equations"].astype(bool)
    return bool(doubtful.any())


def _blew_up_early(comparison: xr.Dataset) -> xr.DataArray:
    """Slow growth that was predicted can also end a long run, so it excuses a member."""
    step = comparison["dt_effective"]
    early = (comparison["status"] == "unstable") & (step < _blow_up_step(comparison))
    if "predicted_growth" in comparison and "steps" in comparison:
        doubled = comparison["predicted_growth"] * comparison["steps"] > np.log(2)
        return early & ~doubled
    return early & (step <= comparison["max_stable_dt"])


def _blow_up_step(comparison: xr.Dataset) -> xr.DataArray:
    return comparison["blow_up_dt" if "blow_up_dt" in comparison else "max_stable_dt"]


def _courant_at_limit(comparison: xr.Dataset) -> xr.DataArray:
    """From the largest kinetic energy of each stable member, and the starting one of the others."""
    step, limit = comparison["dt_effective"], _blow_up_step(comparison)
    squared = 2 * comparison["kinetic_energy"] / (_DENSITY * comparison["volume"])
    times = [name for name in squared.dims if name not in step.dims]
    stable = (comparison["status"] == "ok") & (step <= comparison["max_stable_dt"])
    squared = squared.fillna(0).max(times).where(stable, squared.isel(dict.fromkeys(times, 0)))
    if "linearised_speed" in comparison:
        squared = squared - comparison["linearised_speed"] ** 2
    width = (comparison["cell_wavenumber"] / comparison["wavenumber"]).isel(mode=0, drop=True)
    return squared.clip(min=0) ** 0.5 * limit.where(limit < np.inf, step) / width
