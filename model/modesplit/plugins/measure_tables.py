"""Adding the values of a user's measure to a dataset: that of one run, or a sweep's comparison."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Mapping

import numpy as np
import xarray as xr

from modesplit.plugins.measures import Measure
from modesplit.plugins.measuring import Measured, Value

Index = tuple[int, ...]

_MOST_CAUSES = 3


def with_measure(
    dataset: xr.Dataset,
    measure: Measure,
    results: Mapping[Index, Measured],
    sizes: Mapping[str, int],
    members: Mapping[Index, str],
    reserved: Collection[str] = (),
) -> xr.Dataset:
    """Add one variable, which is NaN at every point that has no value.

    Parameters
    ----------
    dataset, measure
        The variable takes the measure's name, as `stored_name` gives it.
    results
        By point of the sweep. A member that did not reach its end has none.
    sizes
        The dimensions of the sweep, which are none for a single run.
    members
        The member at each point, for the attribute `warning`. It is empty for a single run.
    reserved
        Names that are not in the dataset, and that no new dimension may take.
    """
    results, stored = _of_one_layout(measure, results), stored_name(dataset, measure)
    values = {index: own for index, own in results.items() if isinstance(own, Value)}
    first = next(iter(values.values()), Value(xr.Variable((), np.nan), {}, measure.units))
    dimensions = []
    for name, size in first.data.sizes.items():
        coordinate = _coordinate(str(name), values, sizes)
        dataset, dimension = _with_dimension(
            dataset, str(name), size, coordinate, measure.name, {*reserved, stored}
        )
        dimensions.append(dimension)
    table = np.full((*sizes.values(), *first.data.shape), np.nan)
    for index, own in values.items():
        table[index] = own.data.transpose(*first.data.dims).to_numpy()
    attributes = {
        "long_name": measure.long_name,
        "units": first.units,
        "origin": "user",
        "warning": _warning(measure, results, members),
    }
    if stored != measure.name:
        moved = f"The measure {measure.name} is stored as {stored}, because its name is taken."
        attributes["warning"] = f"{moved} {attributes['warning']}".strip()
    given = {key: text for key, text in attributes.items() if text}
    return dataset.assign({stored: xr.Variable((*sizes, *dimensions), table, given)})


def stored_name(dataset: xr.Dataset, measure: Measure) -> str:
    """Its own name. Should the checks before the run have missed a clash, nothing is replaced."""
    name = measure.name
    while name in dataset.variables or name in dataset.dims:
        name = f"own_{name}"
    return name


def measure_warnings(dataset: xr.Dataset) -> list[str]:
    """One for each of the user's measures that failed somewhere."""
    own = (array.attrs for array in dataset.data_vars.values())
    return [each["warning"] for each in own if each.get("origin") == "user" and "warning" in each]


def _of_one_layout(measure: Measure, results: Mapping[Index, Measured]) -> dict[Index, Measured]:
    """The commonest layout stands, and of two that are as common, the one that comes first."""
    values = {index: own for index, own in results.items() if isinstance(own, Value)}
    layouts = {index: _layout(own) for index, own in values.items()}
    counts = Counter(layouts.values())
    usual = max(layouts.values(), key=counts.__getitem__, default="")
    odd = {
        index: measure.blamed(f"it returned {layout}, but for other members {usual}")
        for index, layout in layouts.items()
        if layout != usual
    }
    return {**results, **odd}


def _layout(value: Value) -> str:
    """In words, all that the members' values must share to fit in one variable."""

    def along(name: Hashable) -> str:
        labels = value.coordinates.get(str(name))
        if labels is not None and labels.dtype.kind == "U":
            return f"{name}: {labels.to_numpy().tolist()}"
        return f"{name}: {value.data.sizes[name]}"

    shape = ", ".join(sorted(map(along, value.data.dims)))
    units = f" in {value.units}" if value.units else ""
    return (f"an array of shape ({shape})" if shape else "a number") + units


def _coordinate(
    name: str, values: Mapping[Index, Value], sizes: Mapping[str, int]
) -> xr.Variable | None:
    """It has the sweep's dimensions too if the members do not agree on it."""
    found = {i: own.coordinates[name] for i, own in values.items() if name in own.coordinates}
    first = next(iter(found.values()), None)
    if first is None or (len(found) == len(values) and all(map(first.equals, found.values()))):
        return first
    table = np.full((*sizes.values(), first.size), np.nan)
    for index, own in found.items():
        table[index] = own.to_numpy()
    return xr.Variable((*sizes, f"{name}_index"), table, first.attrs)


def _with_dimension(
    dataset: xr.Dataset,
    name: str,
    size: int,
    coordinate: xr.Variable | None,
    prefix: str,
    reserved: Collection[str],
) -> tuple[xr.Dataset, str]:
    """Share the dataset's dimension if it is the same. If it only has the name, add the prefix."""
    sweep = dataset.attrs.get("sweep", "").split()
    if dataset.sizes.get(name) == size and name not in sweep:
        held = dataset.variables.get(name)
        if held is coordinate or (held is not None and held.equals(coordinate)):
            return dataset, name
    taken = {*dataset.variables, *dataset.dims, *reserved}
    while {name, f"{name}_index"} & taken:
        name = f"{prefix}_{name}"
    if coordinate is None:
        return dataset, name
    dimension = name if coordinate.ndim == 1 else f"{name}_index"
    renamed = xr.Variable((*coordinate.dims[:-1], dimension), coordinate.data, coordinate.attrs)
    return dataset.assign_coords({name: renamed}), dimension


def _warning(
    measure: Measure, results: Mapping[Index, Measured], members: Mapping[Index, str]
) -> str:
    by_cause: dict[str, dict[str, None]] = defaultdict(dict)
    for index, own in results.items():
        if isinstance(own, str):
            by_cause[own][members.get(index, "")] = None
    if not by_cause:
        return ""
    if not members:
        return f"The measure {measure.name} is NaN: {next(iter(by_cause))}"
    causes = [
        f"{cause} (in {first}{f' and {len(others)} more' if others else ''})"
        for cause, (first, *others) in by_cause.items()
    ]
    if len(causes) > _MOST_CAUSES:
        causes[_MOST_CAUSES:] = ["and there are more causes"]
    failed, tried = sum(map(len, by_cause.values())), len({members[index] for index in results})
    return (
        f"The measure {measure.name} is NaN for {failed} of the {tried} members that it was "
        f"applied to: {'; '.join(causes)}"
    )
