"""The stepper and the filter that carry out a formula."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from modesplit.schemes.base_stepper import Stepper
from modesplit.schemes.choices import Choices
from modesplit.schemes.definitions import Smoothing
from modesplit.schemes.equations import Equations, Move, Tendency, make
from modesplit.schemes.formula_reading import Expression, FilterFormula, StepFormula
from modesplit.schemes.levels import TimeLevel, displace
from modesplit.schemes.steppers.runge_kutta import starter


class FormulaStepper(Stepper):
    """Each stage is one move. A multistep formula needs equal steps: a change restarts it."""

    def __init__(
        self, equations: Equations, start: TimeLevel, time: Choices, formula: StepFormula
    ) -> None:
        super().__init__(equations, start, time)
        self._formula, self._memory = formula, max(formula.past_levels, formula.past_rates)
        self.past = [equations.new_state() for _ in range(formula.past_levels)]
        self.history = [equations.new_tendency(lasting=True) for _ in range(formula.past_rates)]
        self._stages = [equations.new_state() for _ in formula.stages[1:]]
        self._rates = [equations.new_tendency(lasting=True) for _ in formula.stages]
        self._next, self._spare = equations.new_state(), equations.new_state()
        self._evaluated: set[int] = set()
        if self._memory:
            self._starter = starter(equations, time, order=3, keep_first=True)

    def step(self, dt: float) -> None:
        if self.steps and not math.isclose(dt, self.steps[0], rel_tol=1e-9):
            self.steps = []
        if len(self.steps) < self._memory:
            self._starter.take(self.state, dt, self._next, self._spare)
            self._rates[0].copy_from(self._starter.tendencies[0])
        else:
            self._evaluated = set()
            if self.history and not any(0 in each.rates for each in self._expressions):
                self._evaluate(0, dt)
            for expression, target in zip(
                self._expressions, [*self._stages, self._next], strict=True
            ):
                self._fill(target, expression, dt)
        *self.history, self._rates[0] = self._rates[0], *self.history
        self.state, *self.past, self._next = self._next, self.state, *self.past
        self.steps = [dt, *self.steps][: self._memory]

    @property
    def _expressions(self) -> list[Expression]:
        return [*self._formula.stages[1:], self._formula.result]

    def _fill(self, target: TimeLevel, expression: Expression, dt: float) -> None:
        """A move evaluates exactly one rate, if need be for a second time."""
        rates, span = dict(expression.rates), sum(expression.rates.values())
        if not rates:
            target.copy_from(self._blend(expression))
            return
        due = sorted(number for number in rates if number >= 0 and number not in self._evaluated)
        for number in due[:-1]:
            self._evaluate(number, dt)
        fresh = due[-1] if due else max(rates)
        weight, centre = rates.pop(fresh) / span, self._stage(fresh)
        earlier = [(share / span, self._rate(number)) for number, share in rates.items()]
        start, tendency = self._blend(expression), self._rates[fresh]
        move = Move(start, span * dt, dt, centre, centre, tendency, target, weight, earlier)
        self._make(move, fresh)

    def _evaluate(self, number: int, dt: float) -> None:
        """By a move whose result is not used."""
        stage = self._stage(number)
        self._make(Move(stage, dt, dt, stage, stage, self._rates[number], self._spare), number)

    def _make(self, move: Move[Any, Any], number: int) -> None:
        move.opens, move.closes, move.now = (
            not self._evaluated,
            move.result is self._next,
            self.state,
        )
        make(self.equations, move)
        self._evaluated.add(number)

    def _blend(self, expression: Expression) -> TimeLevel:
        levels = [self.state, *self.past]
        terms = [(weight, levels[-offset]) for offset, weight in expression.levels.items()]
        (weight, first), *others = terms
        if not others:
            return first
        self._spare.copy_from(first)
        displace([(weight - 1, first), *others], [(1, self._spare)])
        self._spare.time += sum(share * (level.time - first.time) for share, level in others)
        return self._spare

    def _stage(self, number: int) -> TimeLevel:
        return self._stages[number - 1] if number else self.state

    def _rate(self, number: int) -> Tendency:
        return self._rates[number] if number >= 0 else self.history[-number - 1]


def count_evaluations(formula: StepFormula) -> int:
    """The moves that `FormulaStepper` makes in a step: one for each rate, at least one a stage."""
    sums = [each.rates for each in (*formula.stages[1:], formula.result) if each.rates]
    moves = int(bool(formula.past_rates) and not any(0 in rates for rates in sums))
    evaluated: set[int] = set()
    for rates in sums:
        due = {number for number in rates if number >= 0} - evaluated
        moves, evaluated = moves + max(1, len(due)), evaluated | due
    return moves


class FormulaFilter:
    """The difference is split into backward differences, which are divided ones on unequal steps.

    So it still ignores the polynomials that it ignores on equal steps.
    """

    def __init__(self, formula: FilterFormula) -> None:
        weights, self._shares = formula.difference, formula.shares
        self._parts = [
            (-1) ** degree * sum(math.comb(age, degree) * own for age, own in enumerate(weights))
            for degree in range(len(weights))
        ]
        self.past_levels = len(weights) - 2
        ignores_parabolas = max(map(abs, self._parts[:3])) < 1e-12
        self.highest_order = 3 if ignores_parabolas and self.past_levels > 1 else 2

    def __call__(self, steps: Sequence[float], errors: Sequence[float]) -> Smoothing:
        ages, weights = [0.0, *accumulate(steps)], [0.0] * len(self._parts)
        for degree, part in [*enumerate(self._parts)][1:]:
            scale, used = (
                part * math.factorial(degree) * math.prod(steps[:degree]),
                ages[: degree + 1],
            )
            for level, age in enumerate(used):
                weights[level] += scale / math.prod(other - age for other in used if other != age)
        return Smoothing(tuple(weights), self._shares)
