"""Measures that users write as functions of a run's dataset."""

import inspect
from collections.abc import Callable
from functools import partial, update_wrapper
from typing import Any, overload

from modesplit.errors import InputError, shown
from modesplit.plugins.announcements import announce
from modesplit.plugins.user_errors import place_of


@overload
def measure(function: Callable[..., Any], *, units: str | None = None) -> "Measure": ...
@overload
def measure(*, units: str | None = None) -> Callable[[Callable[..., Any]], "Measure"]: ...
def measure(function: Callable[..., Any] | None = None, *, units: str | None = None) -> Any:
    """Make `function(history)` a choice of `measures`, by the function's name.

    Write it as ``@modesplit.measure`` or as ``@modesplit.measure(units="J")``.

    Parameters
    ----------
    function : callable
        It takes the dataset of one run, and returns a number or a DataArray. The first paragraph
        of its docstring becomes the `long_name` of the result.
    units : str, optional
        The units of the result. By default, those that the function sets on its DataArray.

    Returns
    -------
    callable
        The measure, which can still be called like the function.
    """
    if function is None:
        return partial(measure, units=units)
    own = Measure(function, units)
    announce(own, own.module, own.file)
    return own


class Measure:
    """A user's function. `file` and `line` say where it is defined."""

    kind = "measure"

    def __init__(self, function: Callable[..., Any], units: str | None = None) -> None:
        if not inspect.isfunction(original := inspect.unwrap(function)):
            raise InputError(
                f"@modesplit.measure marks a function, not {shown(function)}; "
                'units are given as @modesplit.measure(units="J")'
            )
        update_wrapper(self, function, updated=())
        self._function, self.units = function, units
        self.name, self.module = function.__name__, function.__module__
        self.file, self.line = original.__code__.co_filename, original.__code__.co_firstlineno
        summary = inspect.cleandoc(function.__doc__ or "").partition("\n\n")[0]
        self.long_name = " ".join(summary.split()) or self.name
        if not isinstance(units, str | None):
            raise InputError(f'{self.name}: units must be text such as "m s-1", got {shown(units)}')
        try:
            inspect.signature(function, follow_wrapped=False).bind("history")
        except TypeError:
            raise InputError(
                f"{self.name}: a measure takes one argument, the dataset of a run"
            ) from None

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self._function(*arguments, **options)

    def blamed(self, cause: str) -> str:
        """A message about the function as a whole."""
        return f"{place_of(self.file)}: line {self.line}: {self.name}: {cause}"
