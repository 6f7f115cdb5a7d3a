"""The forms that a sweep is written in, reduced to lists of values for each dimension."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from modesplit import plugins
from modesplit.cases import CASES
from modesplit.configuration.experiment import ENSEMBLE_KEYS
from modesplit.errors import InputError, Problems
from modesplit.settings import Settings, number_type_of, units_of
from modesplit.settings.spelling import spelt
from modesplit.settings.units import read_integer
from modesplit.system.input_limits import MEMBERS
from modesplit_ensemble.sweep.ranges import RANGE_KEYS, range_values

TOGETHER, EXCLUDE, REPLICAS = "together", "exclude", "replicas"
SEED_KEY = "perturbation.seed"
BASELINE_KEY = "statistics.baseline"
SHARED_KEYS = ("name", "measures", "output.directory", BASELINE_KEY, *ENSEMBLE_KEYS)

# The settings that vary along one dimension, each with its values as they were typed.
Dimension = dict[str, list[Any]]


@contextmanager
def naming_the_sweep() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError.listing("sweep", str(error).splitlines()) from error


def leaves(
    mapping: Mapping[Any, Any], whole: tuple[str, ...] = RANGE_KEYS, prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """Nested keys as dotted ones: {time: {dt: 60}} and {time.dt: 60} say the same.

    A mapping with any of the keys in `whole` is a value, as are the groups and the exclusions.
    """
    for name, value in mapping.items():
        key = f"{prefix}{name}"
        nested = isinstance(value, Mapping) and value and not value.keys() & whole
        if nested and key.removeprefix("sweep.") not in (TOGETHER, EXCLUDE):
            yield from leaves(value, whole, f"{key}.")
        else:
            yield key, value


def entries(given: Any, name: str, whole: tuple[str, ...], example: str) -> list[dict[str, Any]]:
    """A list of mappings, or a single one, with dotted keys."""
    listed = given if isinstance(given, list) else [given] if given else []
    if not all(isinstance(entry, Mapping) and entry for entry in listed):
        raise InputError(f"{name}: expected a list of entries such as {example}, got {given!r}")
    return [_once(leaves(entry, whole)) for entry in listed]


def flattened(sweep: Any) -> dict[str, Any]:
    """The sweep with dotted keys, and with `together` as a list of such mappings."""
    if not isinstance(sweep, Mapping):
        raise InputError(
            f"expected settings with lists of values, such as 'time.dt: [5 min, 10 min]', "
            f"got {sweep!r}"
        )
    flat = _once(leaves(sweep))
    if TOGETHER in flat:
        example = "{grid.nx: [32, 64], time.dt: [10 min, 5 min]}"
        flat[TOGETHER] = entries(flat[TOGETHER], TOGETHER, RANGE_KEYS, example)
    _once((key, None) for key in swept_keys(flat))
    return flat


def swept_keys(sweep: Mapping[str, Any]) -> list[str]:
    return [SEED_KEY if key == REPLICAS else key for group in _groups(sweep) for key in group]


def with_swept(sweep: Mapping[str, Any], key: str, values: Any) -> dict[str, Any]:
    """A setting that varies with others stays among them."""
    groups = sweep.get(TOGETHER, [])
    if any(key in group for group in groups):
        key, values = TOGETHER, [g | {key: values} if key in g else g for g in groups]
    return flattened({**sweep, key: values})


def without(sweep: Mapping[str, Any], key: str) -> dict[str, Any]:
    gone = (key, REPLICAS) if key == SEED_KEY else (key,)
    kept = {name: values for name, values in sweep.items() if name not in gone}
    if TOGETHER in kept:
        groups = ({n: v for n, v in group.items() if n != key} for group in kept[TOGETHER])
        kept[TOGETHER] = [group for group in groups if group]
    return kept


def dimensions_of(document: Mapping[str, Any], problems: Problems) -> list[Dimension]:
    """In the order in which they are written. Those with problems are left out."""
    dimensions, points = [], 1
    for group in _groups(document["sweep"]):
        with problems.noting(), naming_the_sweep():
            dimensions.append(_dimension(group, document))
            points *= len(next(iter(dimensions[-1].values())))
        if points > MEMBERS.value:
            raise InputError(f"sweep: {MEMBERS.refusal('its lists combine into')}")
    return dimensions


def _dimension(group: Mapping[str, Any], document: Mapping[str, Any]) -> Dimension:
    if list(group) == [REPLICAS]:
        return {SEED_KEY: _seeds(group[REPLICAS], document)}
    dimension = {key: _listed(key, given, document) for key, given in group.items()}
    if len(set(map(len, dimension.values()))) > 1:
        counts = " and ".join(f"{key} has {len(values)}" for key, values in dimension.items())
        raise InputError(f"{TOGETHER}: each setting needs as many values, but {counts}")
    return dimension


def _groups(sweep: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    for key, given in sweep.items():
        if key == TOGETHER:
            yield from given
        elif key != EXCLUDE:
            yield {key: given}


def _once(pairs: Iterator[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"{key} is given twice; keep only one")
        found[key] = value
    return found


def _listed(key: str, given: Any, document: Mapping[str, Any]) -> list[Any]:
    if any(f"{key}.".startswith(f"{shared}.") for shared in SHARED_KEYS):
        raise InputError(f"{key} is the same for the whole ensemble")
    if given == []:
        raise InputError(f"{key} has no values; list at least one")
    if not (isinstance(given, Mapping) and given):
        return given if isinstance(given, list) else [given]
    blank = _blank_with(key, document)
    if (kind := number_type_of(blank, key)) is None:
        raise InputError(f"{key} is not a number, so it has no range; list its values")
    try:
        return range_values(given, units_of(blank, key), whole=kind is int)
    except ValueError as error:
        raise InputError(f"{key}: {error}") from error


def _blank_with(key: str, document: Mapping[str, Any]) -> Settings:
    """Settings that define the key, which may be a parameter of the experiment's case."""
    swept = (group["case"] for group in _groups(document["sweep"]) if "case" in group)
    given = next(swept, document.get("case", Settings().case))
    name = given[0] if isinstance(given, list) and given else given
    if not key.startswith("parameters."):
        return Settings()
    plugins.look_for({"case": name})
    name = spelt(name, CASES)
    if not (isinstance(name, str) and name in CASES):
        raise InputError(f"{key}: its case, {name!r}, is not known")
    return Settings(parameters=CASES[name].Parameters())


def _seeds(count: Any, document: Mapping[str, Any]) -> list[int]:
    section = document.get("perturbation")
    try:
        first = read_integer(section.get("seed", 0) if isinstance(section, Mapping) else 0)
    except ValueError as error:
        raise InputError(f"{REPLICAS}: {SEED_KEY}: {error}") from error
    try:
        if (number := read_integer(count)) < 2:
            raise ValueError(f"must be at least 2, got {number}")
        return range_values({"from": first, "to": first + number - 1, "step": 1}, None, True)
    except ValueError as error:
        raise InputError(f"{REPLICAS}: {error}") from error
