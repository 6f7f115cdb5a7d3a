"""Steppers and filters that users write as formulas."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from modesplit.errors import InputError
from modesplit.plugins.user_errors import blaming
from modesplit.settings import Time
from modesplit.stepping.formula_reading import FilterFormula, StepFormula, read_filter, read_step

if TYPE_CHECKING:
    from modesplit.stepping.filters import Filter
    from modesplit.stepping.stepper import Stepper

COEFFICIENTS = ("gamma", "alpha", "beta", "chi")
_SYMBOLS = {"stepper": ("y", "dt", "F"), "filter": ("y",)}


def stepper(formula: Callable[..., Any]) -> "Scheme":
    """In a plug-in, make `formula(y, dt, F)` a choice of `time.stepper`, by the function's name.

    It returns the new level as a weighted sum of the levels y[0], y[-1], ... and of terms
    dt * F(level). More arguments named gamma, alpha, beta or chi get those settings of `time`.
    """
    return Scheme("stepper", formula)


def time_filter(formula: Callable[..., Any]) -> "Scheme":
    """In a plug-in, make `formula(y)` a choice of `time.filter`, by the function's name.

    It returns the filtered y[1], which leapfrog has just made, and y[0], from those and y[-1], ...
    More arguments named gamma, alpha, beta or chi get those settings of `time`.
    """
    return Scheme("filter", formula)


class Scheme:
    """A user's formula. `coefficients` are the settings of `time` that it takes."""

    def __init__(self, kind: Literal["stepper", "filter"], formula: Callable[..., Any]) -> None:
        self.kind, self.name, self._formula = kind, formula.__name__, formula
        self.module, self._file = formula.__module__, inspect.unwrap(formula).__code__.co_filename
        arguments, symbols = tuple(inspect.signature(formula).parameters), _SYMBOLS[kind]
        self.coefficients = arguments[len(symbols) :]
        if len(arguments) < len(symbols) or not set(self.coefficients) <= set(COEFFICIENTS):
            raise InputError(
                f"{self.name}: a {kind} takes {', '.join(symbols)}, and then any of "
                f"{', '.join(COEFFICIENTS)}"
            )

    def read(self, time: Time) -> Any:
        """The formula under these settings. Refuses one that is not a scheme."""
        values = {name: getattr(time, name) for name in self.coefficients}
        with blaming(self._file, self.name):
            formula = partial(self._formula, **values)
            return read_step(formula) if self.kind == "stepper" else read_filter(formula)

    def is_multistep(self, time: Time) -> bool:
        formula: StepFormula | FilterFormula = self.read(time)
        return isinstance(formula, StepFormula) and bool(formula.past_levels or formula.past_rates)

    def make_stepper(self, equations: Any, start: Any, time: Time) -> "Stepper":
        from modesplit.stepping.formula_schemes import FormulaStepper

        return FormulaStepper(equations, start, time, self.read(time))

    def make_filter(self, time: Time) -> "Filter | None":
        from modesplit.stepping.formula_schemes import FormulaFilter

        formula = self.read(time)
        return FormulaFilter(formula) if formula.difference else None
