"""Whatever a file holds, the reader gives its values or a message."""

import json
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modesplit.configuration.experiment import load, resolve
from modesplit.errors import InputError
from modesplit.settings import Section, Settings, fields_of
from modesplit.settings.documents.parsing import parse
from modesplit_ensemble.sweep.expansion import expand
from modesplit_ensemble.sweep.forms import flattened

DEFAULT = (Path(__file__).parents[2] / "configs" / "default.yaml").read_bytes()
BLANK = Settings()
KEYS = [key for key, _ in fields_of(BLANK) if not isinstance(BLANK.value(key), Section)]
# A value of these keys may be refused under the name of the key that it conflicts with.
PARTNERS = {
    "grid.coordinates": "domain.y_boundary",
    "domain.west": "domain.east",
    "domain.south": "domain.north",
}
TEXT = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), max_size=12)
NUMBER_LIKE = st.text("0123456789.,-+edD /*^mshk()", max_size=12)


def nested(leaves, keys=TEXT):
    def grow(inner):
        return st.lists(inner, max_size=4) | st.dictionaries(keys, inner, max_size=4)

    return st.recursive(st.none() | st.booleans() | st.integers() | leaves, grow, max_leaves=8)


ANYTHING = nested(
    st.floats() | TEXT | NUMBER_LIKE, TEXT | st.sampled_from(["from", "to", "count", "step"])
)


def outcome(read, given):
    try:
        return read(given)
    except InputError as error:
        return str(error)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "a.yaml"


@given(
    st.dictionaries(TEXT, nested(TEXT | st.floats(allow_nan=False, allow_infinity=False))),
    st.sampled_from([None, 2, "\t"]),
)
def test_json_is_read_as_json_reads_it(document, indent):
    assert parse(json.dumps(document, indent=indent)).value == document


@given(st.floats(1e-6, 1e6), st.sampled_from("eEdD"), st.sampled_from(["", " s", " seconds"]))
def test_number_survives_its_spelling(file, number, letter, unit):
    file.write_text("time:\n  dt: " + f"{number:.17e}".replace("e", letter) + unit)
    assert load(file).time.dt == number


@given(st.integers(1, 10**6), st.sampled_from([("min", 60), ("h", 3600), ("Days", 86400)]))
def test_tenths_of_a_unit_are_exact(tenths, unit):
    typed = f"{tenths // 10}.{tenths % 10} {unit[0]}"
    assert resolve({"time": {"dt": typed}}).time.dt == tenths * unit[1] // 10


@settings(max_examples=200)
@given(
    st.integers(0, len(DEFAULT)),
    st.integers(0, 8),
    st.binary(max_size=4) | NUMBER_LIKE.map(str.encode),
)
def test_damaged_file_is_read_or_named(file, start, length, put):
    file.write_bytes(DEFAULT[:start] + put + DEFAULT[start + length :])
    found = outcome(load, file)
    if not isinstance(found, Settings):
        assert {line.partition(": ")[0] for line in found.splitlines()} == {str(file)}


@settings(max_examples=300)
@given(st.sampled_from(KEYS), ANYTHING)
def test_any_value_is_taken_or_its_key_is_named(key, value):
    section, _, name = key.partition(".")
    found = outcome(resolve, {section: {name: value} if name else value})
    if isinstance(found, Settings):
        assert resolve(found.model_dump(mode="json")) == found
    else:
        assert any(named in found for named in (key, PARTNERS.get(key, key)))


@settings(max_examples=200)
@given(st.sampled_from([*KEYS, "together", "exclude"]), ANYTHING)
def test_any_sweep_is_expanded_or_refused(key, value):
    with suppress(InputError):
        assert expand({"sweep": flattened({key: value})}, Path("a.yaml")).indices
