"""Whether a name in a data file stands for time, z, y or x.

The CF attributes are those that cf_xarray knows. The usual names serve files without attributes:
those of ROMS and CROCO (xi_rho, erho, s_rho, sc_r), MOM6 (xh, lonq, zl, Layer), NEMO (nav_lon,
deptht, nav_lev), MITgcm (Xp1, Zmd000015, i_g) and ERA5 (valid_time).
"""

import re

import xarray as xr
from cf_xarray.criteria import coordinate_criteria

from modesplit.io.data.naming.names import text_of

ROLES = ("time", "z", "y", "x")
GEOGRAPHIC = re.compile(r"(nav_|geo)?(lon|lat)(g?itude)?(_.*|.)?$", re.IGNORECASE)
_CF_NAMES = {
    "time": ("T",),
    "z": ("Z", "vertical"),
    "y": ("Y", "latitude"),
    "x": ("X", "longitude"),
}
_NAMES = {
    "time": r"t|time.*|.*_time|month",
    "z": r"n?z|z[_tlcw].*|z[iu]|zp1|z[mu]?d\d+|k|k_[lu]|depth.*|.*_depth|lev.*|nav_lev|layer"
    r"|st_ocean|s_rho|s_w|sc_[rw]|sigma|pres|pressure",
    "y": r"n?y|y[_tuvhqcgp].*|n?j|j_g|(n|nav_|geo)?lat.*|eta_.*|e(rho|psi|u|v)",
    "x": r"n?x|x[_tuvhqcgp].*|n?i|i_g|(n|nav_|geo)?lon.*|xi_.*|xrho",
}
# A variable with several dimensions needs one of these names: x_stress and latent are fields.
_PLANES = re.compile(r"[xyz](_(rho|psi|[rtuvw])|[cg])?|depth", re.IGNORECASE)
# Spellings that files use beside those of CF.
_UNITS = {"time": r".* since .*", "y": r"degrees?[_ ]?n(orth)?", "x": r"degrees?[_ ]?e(ast)?"}
_GRID_VARIABLES = re.compile(
    r"cs_(r|rho|w)|hc|theta_[sb]|vtransform|vstretching|diag_levels"
    r"|mask_(rho|u|v|psi)|[tuvf]mask(util)?|wet(_[uvc])?|(mask|hfac)[cws]|lsm",
    re.IGNORECASE,
)


def role_of(dataset: xr.Dataset, name: str) -> str | None:
    """By a coordinate's attributes, or else by its name."""
    attributes = dataset.variables[name].attrs if name in dataset.variables else {}
    units = text_of(attributes, "units").lower()
    for role in ROLES:
        if role in _UNITS and re.fullmatch(_UNITS[role], units):
            return role
        for cf_name in _CF_NAMES[role]:
            for key, values in coordinate_criteria[cf_name].items():
                # A flux may also say which way is positive, so that attribute decides last.
                if key != "positive" and text_of(attributes, key).lower() in map(str.lower, values):
                    return role
    named = next((role for role in ROLES if re.fullmatch(_NAMES[role], name.lower())), None)
    shape = dataset.variables[name].shape if name in dataset.variables else ()
    if sum(size > 1 for size in shape) > 1:
        return named if GEOGRAPHIC.match(name) or _PLANES.fullmatch(name) else None
    is_rate = name not in dataset.dims and re.search(r"[-/\d]", units)
    return named or ("z" if "positive" in attributes and not is_rate else None)


def describes_grid(dataset: xr.Dataset, name: str) -> bool:
    """Whether a variable is a coordinate, a mask of the land or a curve of the levels."""
    if name in dataset.coords or _GRID_VARIABLES.fullmatch(name):
        return True
    role = role_of(dataset, name)
    return role in ("x", "y") or (role == "z" and dataset.variables[name].ndim <= 1)
