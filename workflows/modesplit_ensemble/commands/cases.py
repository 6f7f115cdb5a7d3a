"""`modesplit cases`: the named set-ups."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from modesplit import plugins
from modesplit.cases import CASES
from modesplit.configuration.experiment import resolve
from modesplit.errors import InputError, open_suggestion
from modesplit.settings import units_of
from modesplit.settings.spelling import spelt
from modesplit_ensemble.sweep.expansion import as_text
from modesplit_ensemble.terminal import console, error_console


def print_cases(only: str | None, plugin_files: Iterable[Path]) -> None:
    for file in plugin_files:
        plugins.load_plugin(file)
    for failure in plugins.load_installed():
        error_console.print(failure)
    only = spelt(only, CASES)
    if only is not None and only not in CASES:
        raise InputError(f"{only!r} is not a known case; {open_suggestion(only, CASES)}")
    for name in [only] if only else CASES:
        case, settings = CASES[name], resolve({"case": name})
        console.print(name, style="bold")
        console.print(f"  {case.summary}")
        for section, defaults in case.defaults.items():
            console.print(f"  {section}: {_in_flow_style(defaults)}")
        if case.Parameters.model_fields:
            console.print("  parameters:")
        for parameter, field in case.Parameters.model_fields.items():
            key = f"parameters.{parameter}"
            units = units_of(settings, key)
            value = as_text(settings.value(key)) + ("" if units in (None, "1") else f" {units}")
            meaning = f" # {field.description}" if field.description else ""
            console.print(f"    {f'{parameter}: {value}':36}{meaning}".rstrip())
        console.print()


def _in_flow_style(value: object) -> str:
    if not isinstance(value, Mapping):
        return as_text(value)
    return "{" + ", ".join(f"{key}: {_in_flow_style(own)}" for key, own in value.items()) + "}"
