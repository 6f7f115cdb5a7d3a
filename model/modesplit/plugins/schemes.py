"""Steppers and filters that users write as formulas."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

from modesplit.errors import InputError
from modesplit.plugins.announcements import announce
from modesplit.plugins.user_errors import blaming
from modesplit.schemes.choices import COEFFICIENTS, Choices
from modesplit.schemes.definitions import Filter, FilterDefinition, StepperDefinition
from modesplit.schemes.formula_orders import order_of_filter, order_of_step
from modesplit.schemes.formula_reading import read_filter, read_step
from modesplit.schemes.formula_schemes import FormulaFilter, FormulaStepper, count_evaluations

# Room for the levels, stages and rates of a long formula, and for a filter's earlier levels.
_COPIES_OF_A_STEPPER, _COPIES_OF_A_FILTER = 14, 3
_SYMBOLS = {"stepper": ("y", "dt", "F"), "filter": ("y",)}


def stepper(formula: Callable[..., Any]) -> "Scheme":
    """Make `formula(y, dt, F)` a choice of `time.stepper`, by the function's name.

    Parameters
    ----------
    formula : callable
        It returns the new level as a weighted sum of the levels y[0], y[-1], ... and of terms
        dt * F(level). More arguments named gamma, alpha, beta or chi get those settings of `time`.

    Returns
    -------
    Scheme
        The stepper, which replaces one that was defined earlier under that name.
    """
    return _defined(Scheme("stepper", formula))


def time_filter(formula: Callable[..., Any]) -> "Scheme":
    """Make `formula(y)` a choice of `time.filter`, by the function's name.

    Parameters
    ----------
    formula : callable
        It returns the filtered y[1], which leapfrog has just made, and y[0], from those and y[-1],
        ... More arguments named gamma, alpha, beta or chi get those settings of `time`.

    Returns
    -------
    Scheme
        The filter, which replaces one that was defined earlier under that name.
    """
    return _defined(Scheme("filter", formula))


def _defined(scheme: "Scheme") -> "Scheme":
    announce(scheme, scheme.module, scheme.file)
    return scheme


class Scheme:
    """A user's formula. `coefficients` are the settings of `time` that it takes.

    Its `definition` holds the same facts as a built-in scheme's, worked out from the formula.
    """

    def __init__(self, kind: Literal["stepper", "filter"], formula: Callable[..., Any]) -> None:
        self.kind, self.name, self._formula = kind, formula.__name__, formula
        self.module, self.file = formula.__module__, inspect.unwrap(formula).__code__.co_filename
        arguments, symbols = tuple(inspect.signature(formula).parameters), _SYMBOLS[kind]
        self.coefficients = arguments[len(symbols) :]
        if len(arguments) < len(symbols) or not set(self.coefficients) <= set(COEFFICIENTS):
            raise InputError(
                f"{self.name}: a {kind} takes {', '.join(symbols)}, and then any of "
                f"{', '.join(COEFFICIENTS)}"
            )
        self.definition = self._as_stepper() if kind == "stepper" else self._as_filter()

    def __reduce__(self) -> tuple[Any, ...]:
        return Scheme, (self.kind, self._formula)

    def read(self, time: Choices) -> Any:
        """The formula under these settings. Refuses one that is not a scheme."""
        values = {name: getattr(time, name) for name in self.coefficients}
        with blaming(self.file, self.name):
            formula = partial(self._formula, **values)
            return read_step(formula) if self.kind == "stepper" else read_filter(formula)

    def _as_stepper(self) -> StepperDefinition:
        return StepperDefinition(
            name=self.name,
            title=f"the stepper {self.name}",
            build=lambda equations, start, time: FormulaStepper(
                equations, start, time, self.read(time)
            ),
            keys=self.coefficients,
            order=self._order_of_stepper,
            evaluations=lambda time: count_evaluations(self.read(time)),
            copies=_COPIES_OF_A_STEPPER,
            is_multistep=self._is_multistep,
            takes_unequal_steps=lambda time: not self._is_multistep(time),
            has_adjoint=True,
        )

    def _as_filter(self) -> FilterDefinition:
        return FilterDefinition(
            name=self.name,
            title=f"{{stepper}} with the filter {self.name}",
            build=self._make_filter,
            keys=(*self.coefficients, "filtered"),
            order=lambda time: order_of_filter(self.read(time)),
            copies=_COPIES_OF_A_FILTER,
            has_adjoint=True,
        )

    def _order_of_stepper(self, time: Choices) -> int:
        """A multistep formula starts with third-order steps, whose errors are of fourth order."""
        order = order_of_step(self.read(time))
        return min(order, 4) if self._is_multistep(time) else order

    def _is_multistep(self, time: Choices) -> bool:
        formula = self.read(time)
        return bool(formula.past_levels or formula.past_rates)

    def _make_filter(self, time: Choices) -> Filter | None:
        formula = self.read(time)
        return FormulaFilter(formula) if formula.difference else None
