"""The report's table: a row for each point, with what to show and what to sort by."""

import math
from typing import Any, NamedTuple

from modesplit.statistics.names import SAMPLES_ATTRIBUTE
from modesplit_ensemble.advice.choices import POINTWISE_MEASURES, Choice, judged_statistics
from modesplit_ensemble.advice.recommendation import Advice
from modesplit_ensemble.plots.cost_breakdown import PARTS
from modesplit_ensemble.plots.layout import Layout, readable_units, value_text
from modesplit_ensemble.plots.measures import DRIFT
from modesplit_ensemble.results.labels.units import shown_unit
from modesplit_ensemble.sweep.expansion import REPLICA

_MOST_ROWS = 2000
_LONGEST_TEXT = 300
_JUDGEMENT = ("", "_change", "_change_low", "_change_high", "_verdict")
_PROSE = ("reason", "warning", "baseline_note")
_MEASURES = (
    "analysis_error",
    "analysis_misfit",
    "sensitivity_noise",
    "iterations_taken",
    "observations_used",
    "observations_left_out",
    "cost",
    "cost_per_day",
    *PARTS,
    "order",
    "max_stable_dt",
    "limiting_process",
    "blow_up_dt",
    "blow_up_process",
    "linearised_about",
    "searched_max_stable_dt",
    "dt_effective",
    "courant",
    "growth_rate",
    "computational_mode",
    "amplitude_ratio",
    "stepping_seconds",
)


class Column(NamedTuple):
    """`kinds` are the heading's classes, and `cell_kind` is that of the cells below it."""

    name: str
    units: str
    meaning: str
    kinds: str
    cell_kind: str


class Cell(NamedTuple):
    """`order` is a number in full, as JavaScript reads it. It is empty for text and for NaN."""

    text: str
    order: str


class Row(NamedTuple):
    """`number` is its place in the sweep, and `choice` its place among the advice's choices."""

    cells: list[Cell]
    kinds: str
    number: int
    choice: int


class Table(NamedTuple):
    columns: list[Column]
    rows: list[Row]
    left_out: int


def tabulate(layout: Layout, advice: Advice) -> Table:
    """The recommended points lead, and the others follow in the sweep's order."""
    settings = [name for dimension in layout.sweep for name in layout.settings_on(dimension)]
    settings.sort(key=REPLICA.__eq__)
    places = {tuple(layout.locate(c.where).values()): n for n, c in enumerate(advice.choices)}
    numbers = [
        places[tuple(n for name, n in point.items() if name != REPLICA)]
        for point in layout.points(layout.sweep)
    ]
    choices = [advice.choices[number] for number in numbers]
    words = [_advice_on(choice, advice) for choice in choices]
    found = [_column(layout, name, name in settings) for name in (*settings, *_shown(layout))]
    meaning = "recommended, qualifies (within the tolerance, but dearer) or excluded"
    found.insert(len(settings) + 1, _texts("advice", meaning, words, "advice"))
    faults = [own.objection * (own.is_measured and not own.warning) for own in choices]
    found.append(_texts("excluded_because", "why its scheme is passed over", faults, "prose"))
    found = [own for own in found if own[0].name == "advice" or any(c.text for c in own[1])]
    statuses, warned = layout.values("status").ravel(), layout.warned.ravel()
    rows = [
        Row(
            [cells[row] for _, cells in found],
            " ".join(filter(None, [statuses[row], word, "warned" * bool(warned[row])])),
            row,
            numbers[row],
        )
        for row, word in enumerate(words)
    ]
    rows.sort(key=lambda row: words[row.number] != "recommended")
    columns = [column for column, _ in found]
    return Table(columns, rows[:_MOST_ROWS], max(0, len(rows) - _MOST_ROWS))


def _advice_on(choice: Choice, advice: Advice) -> str:
    if choice.where in advice.recommended:
        return "recommended"
    if choice.is_measured and choice.objection:
        return "excluded"
    return "qualifies" if choice.meets(advice.tolerance) else ""


def _shown(layout: Layout) -> list[str]:
    """The variables that get a column, in their order."""
    names = [str(name) for name in layout.data.data_vars]
    judged = [name + end for name in judged_statistics(layout.data) for end in _JUDGEMENT]
    wanted = (
        "status",
        *judged,
        *POINTWISE_MEASURES,
        "tide_rms_amplitude",
        *layout.with_attribute(SAMPLES_ATTRIBUTE),
        *layout.own_measures,
        *_MEASURES,
        *(name for name in names if name.endswith(DRIFT)),
        *_PROSE,
    )
    return [
        name
        for name in dict.fromkeys(wanted)
        if name in names and set(layout.data.variables[name].dims) <= layout.sizes.keys()
    ]


def _column(layout: Layout, name: str, is_setting: bool) -> tuple[Column, list[Cell]]:
    units, size = shown_unit(layout.data, name)
    if name.endswith(_JUDGEMENT[1:-1]) and name not in layout.own_measures:
        units, size = "%", 0.01
    kinds = {
        "swept": is_setting,
        # The step that was taken answers a search for a time only where no step is swept.
        "key": is_setting or name in ("status", None if layout.step_setting else "dt_effective"),
        "number": layout.is_numeric(name),
        "time": layout.units(name) == "s",
    }
    cell_kinds = {"swept": is_setting, "status": name == "status", "prose": name in _PROSE}
    column = Column(
        name,
        "" if units in ("", "1") else readable_units(units),
        layout.key(name),
        *(" ".join(kind for kind, holds in own.items() if holds) for own in (kinds, cell_kinds)),
    )
    return column, [_cell(v, size, is_setting) for v in layout.values(name).ravel().tolist()]


def _texts(name: str, meaning: str, texts: list[str], kind: str) -> tuple[Column, list[Cell]]:
    column = Column(name, "", meaning, "key" if kind == "advice" else "", kind)
    return column, [Cell(text, "") for text in texts]


def _cell(value: Any, unit: float, is_setting: bool) -> Cell:
    if isinstance(value, str | bool):
        text = value_text(value)
        return Cell(text[:_LONGEST_TEXT] + "…" * (len(text) > _LONGEST_TEXT), "")
    if math.isnan(value):
        return Cell("", "")
    order = repr(value).replace("inf", "Infinity")
    shown = value if unit == 1 else value / unit
    if is_setting:
        return Cell(value_text(shown), order)
    return Cell(f"{shown:.0f}" if 100 <= abs(shown) < 1e5 else f"{shown:.3g}", order)
