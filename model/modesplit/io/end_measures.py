"""The measures that describe the end of a run, and which a run that blew up therefore lacks."""

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr

_BESIDES_DRIFTS = ("grid_noise", "computational_mode", "amplitude_ratio")


def needs_the_end(measure: str) -> bool:
    """Whether a measure is taken from the state at the end of the run."""
    return measure.endswith("_drift") or measure in _BESIDES_DRIFTS


def blank_end_measures(member: "xr.Dataset") -> None:
    """Set those measures to NaN in an open member that blew up. Its file is not changed.

    Some files hold values from the last record there, which is often the start.
    """
    if member.attrs.get("status") == "unstable":
        for name in filter(needs_the_end, member.attrs.get("measures", "").split()):
            if name in member:
                member[name] = member[name].copy(data=math.nan)
