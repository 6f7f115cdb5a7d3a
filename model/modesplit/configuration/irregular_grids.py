"""The settings that follow from a grid file or from lists of widths, and what they rule out."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from modesplit.cases.base import Case, OceanCase
from modesplit.errors import InputError
from modesplit.io.grids.curvilinear import INSIDE, CurvilinearGrid
from modesplit.io.grids.reading import grid_of
from modesplit.settings import Boundary, Settings
from modesplit.settings.files import described

# The cells on the two sides of a periodic edge may differ in their length along it by this factor.
_LARGEST_MISMATCH = 1.1


def defaults_of_grid(given: Mapping[str, Any]) -> dict[str, Any]:
    """A file's edges are walls unless an experiment makes them periodic, whatever the case."""
    grid = given.get("grid")
    if not (isinstance(grid, Mapping) and grid.get("file")):
        return {}
    walls = {"x_boundary": "wall", "y_boundary": "wall"}
    return {"grid": {"coordinates": "cartesian"}, "domain": walls}


def fitted_to_grid(settings: Settings, given: Mapping[str, Any]) -> Settings:
    """Set the counts of cells and the extents, and refuse those in `given` that disagree."""
    if not settings.grid.is_irregular:
        return settings
    stated = {name: dict(given.get(name) or {}) for name in ("grid", "domain")}
    changes: dict[str, dict[str, Any]] = {"grid": {}, "domain": {}}
    grid = grid_of(settings)
    if settings.grid.coordinates == "spherical":
        if grid:
            raise InputError(
                "grid.coordinates: grid.file says where its grid lies; remove this key"
            )
        raise InputError("grid.coordinates: lists of widths are for a plane; set it to cartesian")
    for direction, axis in enumerate("xy"):
        widths = grid.mean_widths[direction] if grid else getattr(settings.grid, f"{axis}_widths")
        if widths is None:
            continue
        source = f"{described(settings.grid.file)} (grid.file)" if grid else f"grid.{axis}_widths"
        found = ("grid", f"n{axis}", len(widths)), ("domain", f"l{axis}", math.fsum(widths))
        for section, name, value in found:
            own = settings.value(f"{section}.{name}")
            if name in stated[section] and not math.isclose(own, value, rel_tol=1e-9):
                rim = ", without its rim" if grid and grid.has_rim else ""
                raise InputError(
                    f"{section}.{name}: is {own:g}, but {source} gives {value:g}{rim}; "
                    "remove this key"
                )
            changes[section][name] = value
        if grid and settings.value(f"domain.{axis}_boundary") == Boundary.PERIODIC:
            _require_matching_edges(grid, direction, source)
    return settings.changed(**changes)


def _require_matching_edges(grid: CurvilinearGrid, direction: int, source: str) -> None:
    lengths, wet = (
        own[INSIDE].take((0, -1), 1 - direction) for own in (grid.sizes()[1 - direction], grid.wet)
    )
    ratios = lengths.max(1 - direction) / lengths.min(1 - direction)
    if (worst := np.max(ratios * wet.all(1 - direction))) > _LARGEST_MISMATCH:
        raise InputError(
            f"domain.{'xy'[direction]}_boundary: the two edges of {source} cannot be joined, since "
            f"their cells differ in length by a factor of {worst:.3g}; set it to wall"
        )


def reason_against_grid(settings: Settings, case: Case) -> str | None:
    """Why the run cannot use its grid file or its lists of widths, if it cannot."""
    if not settings.grid.is_irregular:
        return None
    key = settings.grid.irregular_key
    if not isinstance(case, OceanCase):
        return f"{key}: the case {case.name} is solved only on a plane of equal cells"
    if settings.assimilation.is_on:
        return (
            f"{key}: assimilation places its observations and builds its covariance on evenly "
            "spaced axes; use a regular plane or sphere"
        )
    return None
