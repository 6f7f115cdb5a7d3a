"""The report's table: a row for each point, with what to show and what to sort by."""

import math
from typing import Any, NamedTuple

from modesplit_ensemble.plots.layout import Layout, readable_units, value_text
from modesplit_ensemble.plots.measures import DRIFT

_MOST_ROWS = 2000
_LONGEST_TEXT = 300
_MEASURES = (
    "status",
    "error",
    "time_error",
    "reason",
    "analysis_error",
    "analysis_misfit",
    "sensitivity_noise",
    "iterations_taken",
    "observations_used",
    "observations_left_out",
    "cost",
    "order",
    "grid_error",
    "max_stable_dt",
    "searched_max_stable_dt",
    "limiting_process",
    "dt_effective",
    "courant",
    "growth_rate",
    "computational_mode",
    "amplitude_ratio",
    "stepping_seconds",
)


class Column(NamedTuple):
    name: str
    units: str
    meaning: str
    numeric: bool


class Cell(NamedTuple):
    """`order` is a number in full, as JavaScript reads it. It is empty for text and for NaN."""

    text: str
    order: str


class Row(NamedTuple):
    cells: list[Cell]
    status: str
    recommended: bool


class Table(NamedTuple):
    columns: list[Column]
    rows: list[Row]
    left_out: int


def tabulate(layout: Layout) -> Table:
    """The recommended point leads, and the others follow in the sweep's order."""
    settings = [name for dimension in layout.sweep for name in layout.settings_on(dimension)]
    found = [name for name in _MEASURES if name in layout.data.data_vars]
    found += [name for name in map(str, layout.data.data_vars) if name.endswith(DRIFT)]
    values = {name: layout.values(name).ravel().tolist() for name in (*settings, *found)}
    cells = {
        name: [_cell(value, name in settings) for value in column]
        for name, column in values.items()
    }
    cells = {name: column for name, column in cells.items() if any(cell.text for cell in column)}
    best = layout.best
    rows = [
        Row(
            [column[number] for column in cells.values()],
            values["status"][number],
            best is not None and best.items() <= point.items(),
        )
        for number, point in enumerate(layout.points(layout.sweep))
    ]
    rows.sort(key=lambda row: not row.recommended)
    columns = [
        Column(
            name,
            "" if layout.units(name) in ("", "1") else readable_units(layout.units(name)),
            layout.key(name),
            layout.is_numeric(name),
        )
        for name in cells
    ]
    return Table(columns, rows[:_MOST_ROWS], max(0, len(rows) - _MOST_ROWS))


def _cell(value: Any, is_setting: bool) -> Cell:
    if isinstance(value, str | bool):
        text = value_text(value)
        return Cell(text[:_LONGEST_TEXT] + "…" * (len(text) > _LONGEST_TEXT), "")
    if math.isnan(value):
        return Cell("", "")
    order = repr(value).replace("inf", "Infinity")
    if is_setting:
        return Cell(value_text(value), order)
    return Cell(f"{value:.0f}" if 100 <= abs(value) < 1e5 else f"{value:.3g}", order)
