"""Quantities in any spelling give the same float, and nonsense is refused."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modesplit.settings.units import COMMON_MULTIPLES, Units, read_integer


def test_the_common_multiples_agree_with_the_registry():
    for symbol, multiples in COMMON_MULTIPLES.items():
        for name in multiples:
            assert Units(symbol).read(f"0.7 {name}") == Units(symbol).read(f"0.7 ({name})")


@pytest.mark.parametrize(
    ("units", "expected", "spellings"),
    [
        ("s", 600.0, [600, 600.0, "600", "6e2 s", "10 min", "10min", " 10 minutes "]),
        ("s", 360.0, ["0.1 h", "0.1 hours"]),
        ("s", 3960.0, ["1.1 h"]),
        ("s", 172800.0, ["2 days", "2 d"]),
        ("m", 500e3, ["500 km", "500 kilometres"]),
        ("s-1", 1e-4, ["1e-4 /s", "1e-4 1/s", "1e-4 s-1", "1e-4 rad/s"]),
        ("m2 s-1", 1e-4, ["1 cm2/s", "1 cm^2/s", "1e-4 m²/s", "1e-4 m2 s-1"]),
        ("degC", 10.0, ["10 degC", "10 °C", "283.15 K"]),
        ("K", 2.0, ["2 K", "2 degC"]),
        ("K-1", 2e-4, ["2e-4 /K", "2e-4 /°C"]),
        ("s", 0.0, [-0.0]),
    ],
)
def test_spellings_give_the_identical_float(units, expected, spellings):
    assert {repr(Units(units).read(spelling)) for spelling in spellings} == {repr(expected)}


@settings(deadline=None)
@given(st.integers(1, 10**9))
def test_conversion_adds_no_rounding(thousandths):
    assert Units("m").read(f"{thousandths}e-3 km") == thousandths


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("10 m", "'m' cannot be converted to s"),
        ("10 parsnips", "'parsnips' is not a known unit"),
        ("1 h 30 min", "not a known unit"),
        ("10 000", "not a known unit"),
        ("1,5 h", "decimal point"),
        ("min", "expected a number in s"),
        (True, "expected a number"),
        (None, "got nothing"),
        ([600], "expected a number"),
        (float("nan"), "finite"),
        ("1e999", "finite"),
        ("1e308 days", "finite"),
    ],
)
def test_nonsense_is_refused(value, message):
    with pytest.raises(ValueError, match=message):
        Units("s").read(value)


def test_counts_are_whole():
    assert repr(read_integer(64.0)) == "64"
    with pytest.raises(ValueError, match="whole number"):
        read_integer(64.5)
