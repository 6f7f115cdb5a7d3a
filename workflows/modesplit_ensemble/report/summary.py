"""The comparison as a table with a row for each point: in full as CSV, in brief on the terminal."""

import csv
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from rich import box
from rich.table import Table
from rich.text import Text

from modesplit_ensemble.advice.choices import judged_statistics
from modesplit_ensemble.advice.scheme_table import scheme_table
from modesplit_ensemble.results.labels.wording import Labels, settings_along
from modesplit_ensemble.results.member_warnings import WARNING
from modesplit_ensemble.sweep.expansion import REPLICA, as_text
from modesplit_ensemble.terminal import STATUS_STYLES, console

_SHOWN = {
    "error": ("error", ".2e"),
    "time_error": ("time_error", ".2e"),
    "order": ("order", ".2f"),
    "analysis_error": ("analysis", ".2e"),
    "sensitivity_noise": ("noise", ".2e"),
    "stepping_seconds": ("seconds", ".2f"),
}
_POINTWISE = ("error", "time_error", "order")
_ONLY_ON_THE_PAGE = ("Predicted blow-up", "Searched limit", "Tracer advection", "Cost of a day")
_WARNING_STYLE = "yellow"
_MOST_ROWS = 60
_MOST_REASONS = 10
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_summary(comparison: xr.Dataset, path: Path) -> None:
    rows = _rows(comparison)
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream)
        writer.writerow(rows[0])
        writer.writerows([_cell(value) for value in row.values()] for row in rows)


def print_summary(comparison: xr.Dataset) -> None:
    rows = _rows(comparison)
    sweep = _swept(comparison)
    shown = _shown(comparison)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in [*(label(comparison[name]) for name in sweep), "status"]:
        table.add_column(heading, overflow="fold")
    for heading, _ in shown.values():
        table.add_column(heading, justify="right", no_wrap=True)
    for row in rows[:_MOST_ROWS]:
        table.add_row(
            *(as_text(row[name]) for name in sweep),
            Text("ok, warning", _WARNING_STYLE)
            if row.get(WARNING)
            else Text(row["status"], STATUS_STYLES[row["status"]]),
            *("" if math.isnan(row[n]) else format(row[n], form) for n, (_, form) in shown.items()),
        )
    console.print(table, soft_wrap=False)
    if len(rows) > _MOST_ROWS:
        console.print(f"... and {len(rows) - _MOST_ROWS} more rows in the summary.")
    statuses = [row["status"] for row in rows]
    counts = [
        f"{statuses.count(status)} {status}" for status in STATUS_STYLES if status in statuses
    ]
    reference = f" Reference of error: {comparison['error'].reference}." * ("error" in shown)
    console.print(f"{', '.join(counts)}.{reference}")
    for line in _warnings(rows, comparison):
        console.print(line, style=_WARNING_STYLE)
    for note in _notes(rows):
        console.print(note, style="red")


def print_schemes(comparison: xr.Dataset) -> None:
    """The schemes side by side, if they are swept, in the columns that a terminal has room for."""
    if not (schemes := scheme_table(comparison)):
        return
    kept = [n for n, heading in enumerate(schemes.headings) if heading not in _ONLY_ON_THE_PAGE]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in kept:
        table.add_column(schemes.headings[column], overflow="fold")
    for row in schemes.rows:
        table.add_row(*(Text(row[column]) for column in kept))
    console.print(table, soft_wrap=False)
    print_sentences(schemes.notes[:1])


def print_sentences(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        console.print(sentence, soft_wrap=not console.is_terminal)


def label(array: xr.DataArray) -> str:
    units = array.attrs.get("units", "1")
    return str(array.name) if units == "1" else f"{array.name} ({units})"


def _shown(comparison: xr.Dataset) -> dict[str, tuple[str, str]]:
    """Where no pointwise error means anything, the statistics take the errors' place."""
    shown = {name: column for name, column in _SHOWN.items() if name in comparison}
    pointless = comparison["error"].isnull() | comparison.get("decorrelated", False)
    statistics = judged_statistics(comparison)
    if not (pointless.all() and (statistics or comparison["error"].notnull().any())):
        return shown
    kept = {name: column for name, column in shown.items() if name not in _POINTWISE}
    return {name: (name, ".2e") for name in statistics[:2]} | kept


def _warnings(rows: list[dict[str, Any]], comparison: xr.Dataset) -> Iterator[str]:
    """A line for each doubtful scheme, which its replicas share."""
    labels, dimensions = Labels(comparison), comparison["status"].dims
    warnings: dict[str, str] = {}
    for row, index in zip(rows, np.ndindex(comparison["status"].shape), strict=True):
        if row.get(WARNING):
            where = {
                str(name): comparison[name].to_numpy().item(position)
                for name, position in zip(dimensions, index, strict=True)
                if name != REPLICA
            }
            warnings.setdefault(labels.of(where) or "the one run", row[WARNING])
    for name, warning in list(warnings.items())[:_MOST_REASONS]:
        yield f"Warning for {name}: {warning}."
    if len(warnings) > _MOST_REASONS:
        yield f"... and {len(warnings) - _MOST_REASONS} more warnings in the summary."


def _notes(rows: list[dict[str, Any]]) -> list[str]:
    notes = [
        f"{row['member']} failed: {row['reason']}" for row in rows if row["status"] == "failed"
    ]
    notes += [
        f"A member lacks an error, since {row['reason']}"
        for row in rows
        if row["status"] == "ok" and row["reason"]
    ]
    if any(row.get("error_is_absolute") or row.get("time_error_is_absolute") for row in rows):
        notes.append("Where the reference is zero, the errors are absolute.")
    return list(dict.fromkeys(notes))[:_MOST_REASONS]


def _swept(comparison: xr.Dataset) -> list[str]:
    dimensions = comparison.attrs["sweep"].split()
    return [str(array.name) for name in dimensions for array in settings_along(comparison, name)]


def _rows(comparison: xr.Dataset) -> list[dict[str, Any]]:
    """The swept values and every variable that has one value for each point or its replicas."""
    sizes = comparison["status"].sizes
    shapes = tuple(sizes), tuple(name for name in sizes if name != REPLICA)
    scalars = [str(name) for name, array in comparison.data_vars.items() if array.dims in shapes]
    columns = {
        name: np.ravel(comparison[name].variable.to_base_variable().set_dims(sizes)).tolist()
        for name in (*_swept(comparison), *scalars)
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    return "" if isinstance(value, float) and math.isnan(value) else value
