"""`modesplit cases`: the named set-ups."""

from modesplit.cases import CASES
from modesplit.errors import InputError, suggestion
from modesplit.experiment import resolve
from modesplit.settings import units_of
from modesplit_ensemble.sweep import as_text
from modesplit_ensemble.terminal import console


def print_cases(only: str | None) -> None:
    if only is not None and only not in CASES:
        raise InputError(f"{only!r} is not a known case; {suggestion(only, CASES)}")
    for name in [only] if only else CASES:
        case, settings = CASES[name], resolve({"case": name})
        console.print(name, style="bold")
        console.print(f"  {case.summary}")
        for section, defaults in case.defaults.items():
            values = ", ".join(f"{key}: {as_text(value)}" for key, value in defaults.items())
            console.print(f"  {section}: {{{values}}}")
        if case.Parameters.model_fields:
            console.print("  parameters:")
        for parameter, field in case.Parameters.model_fields.items():
            key = f"parameters.{parameter}"
            units = units_of(settings, key)
            value = as_text(settings.value(key)) + ("" if units in (None, "1") else f" {units}")
            console.print(f"    {f'{parameter}: {value}':36} # {field.description}")
        console.print()
