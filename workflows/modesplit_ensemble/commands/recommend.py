"""`modesplit recommend`: the advice, with its members as tables."""

import math
from collections.abc import Collection
from pathlib import Path
from typing import Any

from rich import box
from rich.table import Table

from modesplit_ensemble.advice.choices import Choice
from modesplit_ensemble.advice.recommendation import recommend
from modesplit_ensemble.report.summary import print_schemes, print_sentences
from modesplit_ensemble.results.labels.wording import Labels
from modesplit_ensemble.results.whole_histories import read_measures
from modesplit_ensemble.terminal import console

_MOST_ROWS = 10


def print_advice(
    results: Path, tolerance: float | None, measure: str | None, allow: Collection[str] = ()
) -> None:
    comparison = read_measures(results)
    advice = recommend(comparison, tolerance, measure, allow)
    print_sentences(advice.answer)
    console.print()
    print_sentences(f"- {sentence}" for sentence in advice.details)
    print_schemes(comparison)
    choices = {tuple(choice.where.values()): choice for choice in advice.choices}
    shown = [name for name in _columns(advice.choices[0]) if name in comparison]
    labels = Labels(comparison)

    def print_table(title: str, members: list[dict[str, Any]]) -> None:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        table.add_column("member", overflow="fold")
        for heading in ("cost", *shown):
            table.add_column(heading.replace(f"{advice.measure}_", ""), justify="right")
        for where in members:
            name = labels.of(where) or "the one run"
            table.add_row(name, *_cells(choices[*where.values(),], shown))
        console.print(f"\n{title}", style="bold")
        console.print(table, soft_wrap=False)

    if advice.qualifying:
        print_table("Within the tolerance, cheapest first", advice.qualifying[:_MOST_ROWS])
    if len(advice.qualifying) > _MOST_ROWS:
        console.print(f"... and {len(advice.qualifying) - _MOST_ROWS} more.")
    if advice.front:
        print_table("The front: no cheaper sound member is more accurate", advice.front)


def _columns(choice: Choice) -> list[str]:
    if choice.verdict:
        return [choice.measure + part for part in ("", "_change", "_change_low", "_change_high")]
    if choice.measure == "error":
        return ["error", "time_error", "grid_error"]
    return [choice.measure]


def _cells(choice: Choice, names: list[str]) -> list[str]:
    values = [choice.cost, *(choice[name] for name in names)]
    return ["" if math.isnan(value) else f"{value:.2e}" for value in values]
