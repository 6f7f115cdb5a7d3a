"""A comparison's swept dimensions, and the part that each plays in a figure."""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from modesplit.errors import InputError
from modesplit_ensemble.advice.choices import POINTWISE_MEASURES, judged_statistics
from modesplit_ensemble.advice.recommendation import Advice, recommend
from modesplit_ensemble.results.labels import wording
from modesplit_ensemble.results.member_warnings import WARNING, with_warnings
from modesplit_ensemble.sweep.expansion import REPLICA, STEP_KEY, as_text

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
SPACE = ("x", "y", "z")
_STAGGERING_KEY = "grid.staggering"
# The settings that are given the colours, if they are swept: the higher number first.
_COLOUR_CLAIMS = {"time.filter": 1, "time.stepper": 1, "time.scheme": 2}
_MOST_SHAPES = 3

# A position along some or all of the swept dimensions.
Point = dict[str, int]


@dataclass(frozen=True)
class Roles:
    """The dimensions that are told apart by colour, by dash and by panel. The others are held."""

    colour: str | None
    dash: str | None
    panel: str | None
    held: Point


class Layout:
    """`comparison` is what the advice reads, and `data` is the part of it that may be drawn."""

    def __init__(
        self, comparison: xr.Dataset, tolerance: float | None = None, measure: str | None = None
    ) -> None:
        if not isinstance(comparison, xr.Dataset) or "sweep" not in comparison.attrs:
            raise InputError("expected the dataset of a comparison.nc, or a selection from it")
        self.sweep = [name for name in comparison.attrs["sweep"].split() if name in comparison.dims]
        self.comparison = comparison.assign_attrs(sweep=" ".join(self.sweep))
        if "status" in comparison:
            self.comparison = with_warnings(self.comparison)
        self.data = _without_parted_errors(self.comparison)
        self.sizes = {name: comparison.sizes[name] for name in self.sweep}
        self.varied = [name for name in self.sweep if self.sizes[name] > 1 and name != REPLICA]
        self.title = str(comparison.attrs.get("title", "ensemble"))
        self._question = tolerance, measure
        self._coordinates = xr.Dataset(
            coords={name: each.variable for name, each in self.data.coords.items()}
        )
        self._settings = {
            name: [str(each.name) for each in wording.settings_along(self._coordinates, name)]
            for name in self.sweep
        }

    def values(self, name: str, point: Mapping[str, int] | None = None) -> np.ndarray:
        """A variable on the swept dimensions that the point leaves open, then on its own."""
        variable = self.data.variables[name].to_base_variable()
        own = {d: size for d, size in variable.sizes.items() if d not in self.sizes}
        whole = variable.set_dims({**self.sizes, **own}).to_numpy()
        return whole[(*((point or {}).get(d, slice(None)) for d in self.sweep), ...)]

    def mean(self, name: str, point: Mapping[str, int]) -> np.ndarray:
        """A variable at a point, averaged over the swept dimensions that the point leaves open."""
        opened = range(len(self.sizes.keys() - point.keys()))
        return np.asarray(self.values(name, point).mean(axis=tuple(opened)))

    def with_attribute(self, attribute: str) -> list[str]:
        """The variables that have an attribute."""
        return [str(n) for n in self.data.data_vars if attribute in self.data.variables[n].attrs]

    @cached_property
    def own_measures(self) -> list[str]:
        """The variables that hold measures which the user wrote."""
        return [name for name in self.with_attribute("origin") if self.data[name].origin == "user"]

    def has(self, name: str) -> bool:
        """Whether a variable holds any number."""
        return name in self.data and bool(np.isfinite(self.data.variables[name].to_numpy()).any())

    @property
    def has_grid(self) -> bool:
        return any(name in self.data.coords for name in SPACE)

    @cached_property
    def warned(self) -> np.ndarray:
        """Whether each point has a warning."""
        if WARNING not in self.data:
            return np.zeros(tuple(self.sizes.values()), bool)
        return np.asarray(self.values(WARNING) != "")

    def is_warned(self, point: Mapping[str, int]) -> bool:
        return WARNING in self.data and bool((self.values(WARNING, point) != "").any())

    def units(self, name: str) -> str:
        return str(self.data.variables[name].attrs.get("units", ""))

    def points(self, dimensions: Iterable[str | None]) -> list[Point]:
        names = [name for name in dimensions if name]
        product = itertools.product(*(range(self.sizes[name]) for name in names))
        return [dict(zip(names, index, strict=True)) for index in product]

    def settings_on(self, dimension: str) -> list[str]:
        """The coordinates of the settings that vary along a dimension."""
        return self._settings[dimension]

    def key(self, name: str) -> str:
        return str(self.data[name].attrs.get("long_name", name))

    def is_numeric(self, dimension: str) -> bool:
        return self.data[dimension].dtype.kind in "iuf"

    def describe(self, point: Mapping[str, int]) -> str:
        """A point's settings, as the advice words them."""
        where = {name: self.data.variables[name].to_numpy()[n] for name, n in point.items()}
        return wording.describe(self._coordinates, where) if where else ""

    def label(self, point: Mapping[str, int]) -> str:
        """The same, without the names of settings that are text or have their own dimension."""
        parts = []
        for dimension, position in point.items():
            text, names = self.describe({dimension: position}), self.settings_on(dimension)
            for name in names:
                if names == [dimension] or self.data.variables[name].dtype.kind in "OUT":
                    text = text.replace(f"{name} = ", "", 1)
            parts.append(text)
        return ", ".join(parts)

    def outcomes(self) -> str:
        statuses = self.values("status").ravel().tolist() if "status" in self.data else []
        counts = {status: f"{count} {status}" for status, count in Counter(statuses).most_common()}
        if self.warned.any():
            counts["ok"] += f" ({self.warned.sum()} with a warning)"
        return ", ".join(counts.values())

    def locate(self, settings: Mapping[str, Any]) -> Point:
        """The position of some swept values."""
        return {
            name: self.data[name].to_numpy().tolist().index(settings[name])
            for name in self.sweep
            if name in settings
        }

    @cached_property
    def advice(self) -> Advice | None:
        return recommend(self.comparison, *self._question) if "status" in self.data else None

    @cached_property
    def best(self) -> Point | None:
        advice = self.advice
        return None if advice is None or advice.best is None else self.locate(advice.best)

    @cached_property
    def recommended(self) -> list[Point]:
        """The recommended point for each staggering and problem."""
        return [self.locate(own) for own in self.advice.recommended] if self.advice else []

    def distance(self, point: Point) -> list[int]:
        """How many settings differ from the focus, and by how far, the side-by-side one apart."""
        others = {name: n for name, n in point.items() if name != self.pair}
        gaps = [abs(n - self.focus[name]) for name, n in others.items()]
        return [sum(map(bool, gaps)), sum(gaps), *others.values()]

    @cached_property
    def nearest(self) -> list[Point]:
        """Each combination of the varied settings, from the nearest to the focus."""
        return sorted(self.points(self.varied), key=self.distance)

    @cached_property
    def focus(self) -> Point:
        """The recommended point, or else the most accurate, or else the first that has run."""
        rank: np.ndarray = np.zeros(tuple(self.sizes.values()))
        if self.has("error"):
            rank = np.nan_to_num(self.values("error"), nan=np.inf)
        elif "status" in self.data:
            rank = ~np.isin(self.values("status"), ("ok", "unstable"))
        index = map(int, np.unravel_index(np.argmin(rank), rank.shape))
        return dict(zip(self.sweep, index, strict=True)) | (self.best or {})

    @cached_property
    def step_setting(self) -> str | None:
        """The coordinate that holds the swept time step."""
        found = (str(name) for name in self.data.coords if self.key(str(name)) == STEP_KEY)
        return next((name for name in found if self.is_numeric(name)), None)

    @cached_property
    def steps(self) -> np.ndarray:
        """The step that each point took, or was to take."""
        steps = np.full(tuple(self.sizes.values()), np.nan)
        for name in (self.step_setting, "dt_effective"):
            if name and name in self.data.variables:
                steps = np.where(self.values(name) > 0, self.values(name), steps)
        return steps

    @cached_property
    def step_dimension(self) -> str | None:
        found = (name for name in self.varied if self.step_setting in self.settings_on(name))
        return next(found, None)

    @cached_property
    def along(self) -> str | None:
        """The dimension on the horizontal axis: the step's, a numeric one, or the longest."""
        return self.step_dimension or max(
            self.varied, key=lambda name: (self.is_numeric(name), self.sizes[name]), default=None
        )

    @cached_property
    def pair(self) -> str | None:
        """The dimension to show side by side: the staggering, or else the shortest."""
        return min(
            reversed(self.varied),
            key=lambda name: (self.key(name) != _STAGGERING_KEY, self.sizes[name]),
            default=None,
        )

    def roles(self, without: str | None, panels: bool = False) -> Roles:
        """Parts for the dimensions other than the one that a figure deals with itself."""
        free = [name for name in self.varied if name != without]
        free.sort(key=lambda name: (_COLOUR_CLAIMS.get(self.key(name), 0), name != self.pair))
        colour = free.pop() if free else None
        few = [name for name in free if self.sizes[name] <= _MOST_SHAPES]
        panel = few.pop(0) if panels and few else None
        dash = few[0] if few else None
        held = {name: self.focus[name] for name in free if name not in (panel, dash)}
        return Roles(colour, dash, panel, held)


def _without_parted_errors(comparison: xr.Dataset) -> xr.Dataset:
    """The pointwise errors of runs that have decorrelated mean nothing, so none is shown.

    Where statistics take their place, those of the other runs are left out too.
    """
    if "decorrelated" not in comparison or not (parted := comparison["decorrelated"] > 0).any():
        return comparison
    kept = ~parted & (not judged_statistics(comparison))
    names = (*POINTWISE_MEASURES, "order", "error_order")
    return comparison.assign({n: comparison[n].where(kept) for n in names if n in comparison})


def value_text(value: Any) -> str:
    """A swept value, short enough for a label."""
    return f"{value:.6g}" if isinstance(value, float) else as_text(value)


def readable_units(units: str) -> str:
    """CF's `m s-1` as m s⁻¹."""
    if units in ("", "1"):
        return "dimensionless"
    return units.replace("degC", "°C").replace("degrees_", "° ").translate(SUPERSCRIPTS)
