"""The values that a range such as {from: 1 min, to: 1 h, count: 7, spacing: log} stands for."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from modesplit.errors import suggestion
from modesplit.settings.spelling import spelt
from modesplit.settings.units import Units, read_integer
from modesplit.system.input_limits import MEMBERS

RANGE_KEYS = ("from", "to", "count", "spacing", "step", "factor")
_SPACINGS = ("linear", "log")
# Rounding to these makes 60 x 64^(1/6) the same member as 120.
_DIGITS = 12


def range_values(given: Mapping[Any, Any], units: str | None, whole: bool) -> list[Any]:
    """In SI units, from the first end on. Raises `ValueError` with the cause."""
    _check_keys(given)
    first, last = (_read(given, end, units, whole) for end in ("from", "to"))
    if "step" in given:
        # A step in temperature is a difference, which has no offset.
        values = _by_step(
            first, last, _read(given, "step", "K" if units == "degC" else units, whole)
        )
    elif "factor" in given:
        values = _by_factor(first, last, _read(given, "factor", None, False))
    else:
        count = _within_reason(int(_read(given, "count", None, True)))
        if count < 2:
            raise ValueError(f"count: must be at least 2, got {count}")
        spread = _logarithmic if spelt(given.get("spacing"), _SPACINGS) == "log" else _linear
        values = spread(first, last, count)
    return [math.floor(v + 0.5) if whole else float(f"{v:.{_DIGITS}g}") for v in values]


def _check_keys(given: Mapping[Any, Any]) -> None:
    for key in given:
        if key not in RANGE_KEYS:
            raise ValueError(f"{key}: unknown key of a range; {suggestion(key, RANGE_KEYS)}")
    if not {"from", "to"} <= given.keys() or len({"count", "step", "factor"} & given.keys()) != 1:
        raise ValueError("a range needs 'from', 'to', and one of 'count', 'step' and 'factor'")
    implied = "log" if "factor" in given else "linear"
    if (spacing := spelt(given.get("spacing", implied), _SPACINGS)) not in _SPACINGS:
        raise ValueError(f"spacing: {spacing!r} is not valid; {suggestion(spacing, _SPACINGS)}")
    if spacing != implied and "count" not in given:
        raise ValueError("spacing: 'step' makes a linear range, and 'factor' a logarithmic one")


def _read(given: Mapping[Any, Any], key: str, units: str | None, whole: bool) -> float:
    try:
        return read_integer(given[key]) if whole else Units(units).read(given[key])
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from error


def _decimal(number: float) -> Fraction:
    """The number as it was typed, so that -0.3 + 3 x 0.1 is zero."""
    return Fraction(repr(number))


def _linear(first: float, last: float, count: int) -> list[float]:
    start, span = _decimal(first), _decimal(last) - _decimal(first)
    return [float(start + span * n / (count - 1)) for n in range(count)]


def _logarithmic(first: float, last: float, count: int) -> list[float]:
    span = _log_ratio(first, last)
    return [first * math.exp(span * n / (count - 1)) for n in range(count)]


def _by_step(first: float, last: float, step: float) -> list[float]:
    if step == 0:
        raise ValueError("step: must not be 0")
    start, stride = _decimal(first), _decimal(math.copysign(step, last - first))
    return [float(start + stride * n) for n in range(_count((last - first) / float(stride)))]


def _by_factor(first: float, last: float, factor: float) -> list[float]:
    if factor <= 0 or factor == 1:
        raise ValueError(f"factor: must be above 0 and not 1, got {factor:g}")
    strides = _log_ratio(first, last) / math.log(factor)
    return [first * factor ** math.copysign(n, strides) for n in range(_count(abs(strides)))]


def _log_ratio(first: float, last: float) -> float:
    if not (min(first, last) > 0 or max(first, last) < 0):
        raise ValueError(f"a logarithmic range cannot reach or cross 0, as {first:g} to {last:g}")
    return math.log(abs(last)) - math.log(abs(first))


def _count(strides: float) -> int:
    """The last end is included if a stride lands on it, but for rounding."""
    return _within_reason(math.floor(min(strides, MEMBERS.value) + 1e-9) + 1)


def _within_reason(count: int) -> int:
    if count > MEMBERS.value:
        raise ValueError(f"is a unit missing? {MEMBERS.refusal('The range makes')}")
    return count
