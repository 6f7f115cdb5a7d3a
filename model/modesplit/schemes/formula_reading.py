"""A scheme's formula, read by calling it once with symbols in place of the fields."""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple

OLDEST_LEVEL = -3
# The ocean's kernels have room for this many tendencies in a move.
MOST_TERMS = 8
_ROUNDING = 1e-12


class FormulaError(ValueError):
    """The formula is not one that can be stepped."""


class Expression:
    """A weighted sum of time levels, by their offsets from now, and of rates, by their numbers."""

    def __init__(self, levels: Mapping[int, float], rates: Mapping[int, float]) -> None:
        self.levels, self.rates = (
            {key: float(weight) for key, weight in terms.items() if abs(weight) > 1e-15}
            for terms in (levels, rates)
        )

    def __add__(self, other: Any) -> "Expression":
        if not isinstance(other, Expression):
            if other == 0:  # Where `sum` starts.
                return self
            raise FormulaError("only time levels and their rates can be added")
        return Expression(_added(self.levels, other.levels), _added(self.rates, other.rates))

    def __mul__(self, factor: Any) -> "Expression":
        if not (isinstance(factor, Real) and math.isfinite(factor)):
            raise FormulaError("time levels and their rates can be multiplied only by numbers")
        parts = self.levels, self.rates
        return Expression(*({key: float(factor) * own[key] for key in own} for own in parts))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Expression":
        return self * -1

    def __sub__(self, other: Any) -> "Expression":
        return self + -other

    def __truediv__(self, divisor: float) -> "Expression":
        return self * (1 / divisor)

    def matches(self, other: "Expression") -> bool:
        """Whether the two are equal but for rounding."""
        gap = self - other
        return all(
            abs(weight) < _ROUNDING for weight in (*gap.levels.values(), *gap.rates.values())
        )


class Levels:
    """The formula's y: y[0] is now, y[-1] a step earlier, and in a filter y[1] the new level."""

    def __init__(self, newest: int) -> None:
        self._newest = newest

    def __getitem__(self, offset: int) -> Expression:
        if offset not in range(OLDEST_LEVEL, self._newest + 1):
            raise FormulaError(f"y[{offset}] is not among y[{OLDEST_LEVEL}] to y[{self._newest}]")
        return Expression({offset: 1}, {})


class StepFormula(NamedTuple):
    """Rate n is dt × F at `stages[n]`, which is y[0] for n = 0. Rate −n is dt × F at y[−n]."""

    stages: list[Expression]
    result: Expression

    @property
    def past_levels(self) -> int:
        return -min(0, *(key for each in (*self.stages, self.result) for key in each.levels))

    @property
    def past_rates(self) -> int:
        return -min([0, *(key for each in (*self.stages, self.result) for key in each.rates)])


class FilterFormula(NamedTuple):
    """y[1] and y[0] gain their `shares` of one `difference`, whose weights start at y[1]."""

    difference: tuple[float, ...]
    shares: tuple[float, float]


def read_step(formula: Callable[[Levels, float, Callable[..., Expression]], Any]) -> StepFormula:
    """Calling it with two steps shows whether dt enters as it must."""
    one, two = _traced(formula, 1.0), _traced(formula, 2.0)
    pairs = zip((*one.stages, one.result), (*two.stages, two.result), strict=False)
    if len(one.stages) != len(two.stages) or not all(a.matches(b) for a, b in pairs):
        raise FormulaError("each F must be multiplied by dt, once")
    for each in (*one.stages, one.result):
        if not math.isclose(total := sum(each.levels.values()), 1, abs_tol=_ROUNDING):
            raise FormulaError(f"the weights of the time levels add up to {total:g}, not 1")
        # Fast and stiff terms are integrated across that span, which cannot run backwards.
        if each.rates and sum(each.rates.values()) < _ROUNDING:
            raise FormulaError("in each stage, the weights of dt * F must add up to more than 0")
        if each.rates and max(each.rates) < 0:
            raise FormulaError("each stage needs F of y[0] or of a stage, beside those of the past")
        if len(each.rates) > MOST_TERMS:
            raise FormulaError(f"a stage can sum at most {MOST_TERMS} values of F")
    reached = sum(offset * weight for offset, weight in one.result.levels.items())
    if not math.isclose(reached := reached + sum(one.result.rates.values()), 1, abs_tol=_ROUNDING):
        raise FormulaError(f"the result lies {reached:g} steps after y[0], not 1")
    return one


def read_filter(formula: Callable[[Levels], Any]) -> FilterFormula:
    """The difference is empty if the filter changes nothing."""
    y = Levels(newest=1)
    filtered = formula(y)
    if not (isinstance(filtered, tuple | list) and [*map(type, filtered)] == [Expression] * 2):
        raise FormulaError("a filter returns two levels: the filtered y[1] and y[0]")
    changes = filtered[0] - y[1], filtered[1] - y[0]
    largest = max(changes, key=lambda change: sum(map(abs, change.levels.values())))
    if not (weights := largest.levels):
        return FilterFormula((), (0.0, 0.0))
    if abs(sum(weights.values())) > _ROUNDING:
        raise FormulaError("the filter would change a steady state; its weights must add up to 0")
    pivot = max(weights, key=lambda offset: abs(weights[offset]))
    new, now = (change.levels.get(pivot, 0.0) / weights[pivot] for change in changes)
    if not (changes[0].matches(new * largest) and changes[1].matches(now * largest)):
        raise FormulaError("the changes of y[1] and y[0] must be multiples of one difference")
    offsets = range(1, min(-1, *weights) - 1, -1)
    return FilterFormula(tuple(weights.get(offset, 0.0) for offset in offsets), (new, now))


def _traced(formula: Callable[..., Any], dt: float) -> StepFormula:
    y = Levels(newest=0)
    stages = [y[0]]

    def rate(state: Expression) -> Expression:
        if not isinstance(state, Expression):
            raise FormulaError("F takes a time level, such as y[0], or a stage")
        known = {offset: y[offset] for offset in range(OLDEST_LEVEL, 0)} | dict(enumerate(stages))
        number = next((key for key, other in known.items() if state.matches(other)), len(stages))
        stages.extend([state] * (number == len(stages)))
        return Expression({}, {number: 1 / dt})

    if not isinstance(result := formula(y, dt, rate), Expression):
        raise FormulaError("a stepper returns one level: the new one")
    return StepFormula(stages, result)


def _added(one: Mapping[int, float], other: Mapping[int, float]) -> dict[int, float]:
    return {key: one.get(key, 0.0) + other.get(key, 0.0) for key in {**one, **other}}
