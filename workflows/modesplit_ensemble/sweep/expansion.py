"""A sweep: its axes, and the validated settings at each point of their product."""

import itertools
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from modesplit import plugins
from modesplit.configuration.experiment import resolve
from modesplit.errors import InputError, Problems
from modesplit.settings import Section, Settings, units_of
from modesplit.settings.documents.reading import with_value
from modesplit_ensemble.sweep.axes import REPLICA, Axis, as_text, make_axis
from modesplit_ensemble.sweep.exclusions import Exclusion, read_exclusions, read_test
from modesplit_ensemble.sweep.forms import (
    BASELINE_KEY,
    EXCLUDE,
    REPLICAS,
    Dimension,
    dimensions_of,
    naming_the_sweep,
)

__all__ = ["REPLICA", "STEP_KEY", "Axis", "Index", "Sweep", "as_text", "expand"]

STEP_KEY = "time.dt"

Index = tuple[int, ...]


@dataclass(frozen=True)
class Sweep:
    """`excluded` gives the reason of each point that is left out.

    Such a point has no `settings` if they are not valid. `baseline` holds the points that have each
    value named in `statistics.baseline`, by key.
    """

    axes: tuple[Axis, ...]
    settings: dict[Index, Settings]
    notes: tuple[str, ...]
    excluded: dict[Index, str] = field(default_factory=dict)
    baseline: dict[str, frozenset[Index]] = field(default_factory=dict)

    @property
    def shape(self) -> Index:
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def indices(self) -> Iterator[Index]:
        return itertools.product(*map(range, self.shape))

    @property
    def keys(self) -> list[str]:
        """Every swept setting."""
        return [part.key for axis in self.axes for part in axis.parts]

    @property
    def step_axis(self) -> int | None:
        """The position among the axes of the one that the time step varies along, if any."""
        stepping = (n for n, a in enumerate(self.axes) if STEP_KEY in (p.key for p in a.parts))
        return next(stepping, None)

    @property
    def refines(self) -> bool:
        """Whether each step comes with its own values of other numbers, such as the grid's size."""
        others = self._with_the_step()
        numeric = all(type(part.values[0]) in (int, float) for part in others)
        rows = set(zip(*(part.values for part in others), strict=True))
        return numeric and 1 < len(rows) == len(others[0].values)

    def step_series(self, index: Index) -> list[Index]:
        """The points that differ from this one in nothing but the time step, itself included."""
        axis, others = self.step_axis, self._with_the_step()
        if axis is None:
            return [index]
        return [
            point
            for point in self.step_line(index)
            if all(part.values[point[axis]] == part.values[index[axis]] for part in others)
        ]

    def step_line(self, index: Index) -> list[Index]:
        """The points that differ from this one in the time step and what varies with it."""
        axis = self.step_axis
        if axis is None:
            return [index]
        return [(*index[:axis], n, *index[axis + 1 :]) for n in range(self.shape[axis])]

    def _with_the_step(self) -> list[Axis]:
        axis = self.step_axis
        return [] if axis is None else [p for p in self.axes[axis].parts if p.key != STEP_KEY]


def expand(document: Mapping[str, Any], source: Path | None) -> Sweep:
    """Resolve every point of the document's sweep, and report all their problems at once."""
    plugins.refresh()
    problems = Problems()
    with problems.noting():
        dimensions = dimensions_of(document, problems)
        product = _Product(document, dimensions, source)
        values = [product.values_along(number) for number in range(len(dimensions))]
        with naming_the_sweep():
            excluded, notes = _exclude(product, values, source)
        product.refuse([index for index in product.problems if index not in excluded])
        with naming_the_sweep():
            _check_points(product, excluded, REPLICAS in document["sweep"] and not problems.lines)
        named = _baseline_points(product, values, source)
    problems.refuse()
    for settings in product.settings.values():
        plugins.refuse_unsendable(
            [*plugins.used_by(settings).values(), *plugins.measures_of(settings).values()]
        )
    axes, kept = [], []
    first = next(iter(product.settings.values()))
    for typed, own in zip(dimensions, values, strict=True):
        axis, positions = make_axis(own, typed, {key: units_of(first, key) for key in own})
        if len(positions) < _length(typed):
            notes.append(f"{' with '.join(own)} lists a value more than once; it counts once.")
        axes.append(axis)
        kept.append(positions)
    indices = itertools.product(*(range(len(positions)) for positions in kept))
    originals = dict(zip(indices, itertools.product(*kept), strict=True))
    return Sweep(
        tuple(axes),
        {new: product.settings[old] for new, old in originals.items() if old in product.settings},
        tuple(notes),
        {new: excluded[old] for new, old in originals.items() if old in excluded},
        {
            key: frozenset(new for new, old in originals.items() if old in own)
            for key, own in named.items()
        },
    )


class _Product:
    """Each combination of the values as they were typed has `settings` or `problems`."""

    def __init__(
        self, document: Mapping[str, Any], dimensions: list[Dimension], source: Path | None
    ) -> None:
        self.document, self._dimensions, self._source = document, dimensions, source
        self.settings: dict[Index, Settings] = {}
        self.problems: dict[Index, list[str]] = {}
        sections: dict[Hashable, Section] = {}
        for index in itertools.product(*(range(_length(typed)) for typed in dimensions)):
            point = self._document_at(index)
            try:
                self.settings[index] = _sharing(sections, resolve(point, source))
            except InputError as error:
                self.problems[index] = str(error).splitlines()
        if not self.settings:
            self.refuse(list(self.problems))

    def __iter__(self) -> Iterator[tuple[Mapping[str, Any], Settings]]:
        return ((self._document_at(index), own) for index, own in self.settings.items())

    def values_along(self, number: int) -> dict[str, list[Any]]:
        """A dimension's values as the settings hold them. Each must be valid at some point."""
        typed = self._dimensions[number]
        valid = {index[number]: own for index, own in reversed(self.settings.items())}
        if len(valid) < _length(typed):
            self.refuse(list(self.problems))
        values = {key: [valid[n].value(key) for n in range(len(valid))] for key in typed}
        for key, own in values.items():
            if isinstance(own[0], Section):
                raise InputError.listing(
                    self._source, [f"sweep: {key} is a section; sweep its keys, as {key}.KEY"]
                )
        return values

    def refuse(self, indices: list[Index]) -> None:
        if lines := dict.fromkeys(line for index in indices for line in self.problems[index]):
            raise InputError("\n".join(lines))

    def _document_at(self, index: Index) -> Mapping[str, Any]:
        point = self.document
        for typed, position in zip(self._dimensions, index, strict=True):
            for key, given in typed.items():
                point = with_value(point, key, given[position])
        return point


def _exclude(
    product: _Product, values: list[dict[str, list[Any]]], source: Path | None
) -> tuple[dict[Index, str], list[str]]:
    """The reason of each point that is left out, and a note on each entry that covers none."""
    excluded: dict[Index, str] = {}
    notes = []
    for exclusion in read_exclusions(product.document["sweep"].get(EXCLUDE), product, source):
        covered = _covered(exclusion, product, values)
        excluded = dict.fromkeys(covered, exclusion.reason) | excluded
        if not covered:
            notes.append(f"No point has {exclusion.description}, so that excludes nothing.")
    return excluded, notes


def _covered(
    exclusion: Exclusion, product: _Product, values: list[dict[str, list[Any]]]
) -> list[Index]:
    first = next(iter(product.settings.values()))
    return [
        index
        for index in (*product.settings, *product.problems)
        if exclusion.covers(
            product.settings.get(index, first),
            {key: own[key][n] for own, n in zip(values, index, strict=True) for key in own},
        )
    ]


def _baseline_points(
    product: _Product, values: list[dict[str, list[Any]]], source: Path | None
) -> dict[str, set[Index]]:
    """The points that have each of the baseline's values, which are read as an exclusion's are."""
    points = {}
    for key, given in (next(iter(product.settings.values())).statistics.baseline or {}).items():
        try:
            test = read_test(key, given, product, source)
        except InputError as error:
            raise InputError(f"{BASELINE_KEY}: {str(error).replace(f'{source}: ', '')}") from error
        points[key] = set(_covered(Exclusion({key: test}, "", ""), product, values))
    return points


def _check_points(product: _Product, excluded: Mapping[Index, str], replicated: bool) -> None:
    if product.settings.keys() <= excluded.keys():
        raise InputError(f"{EXCLUDE}: no point is left")
    if replicated and not any(own.perturbation.amplitude for own in product.settings.values()):
        raise InputError(f"{REPLICAS}: they would all be the same run; set perturbation.amplitude")


def _length(dimension: Dimension) -> int:
    return len(next(iter(dimension.values())))


def _sharing(known: dict[Hashable, Section], settings: Settings) -> Settings:
    """Most sections are the same at every point, and a large sweep need hold them only once."""
    shared = {
        name: known.setdefault((section, repr(section)), section)  # 0.0 equals -0.0.
        for name in settings.model_fields_set
        if isinstance(section := getattr(settings, name), Section)
    }
    return settings.model_copy(update=shared)
