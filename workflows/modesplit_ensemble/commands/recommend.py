"""`modesplit recommend`: the advice, with its members as tables."""

import math
from pathlib import Path
from typing import Any

from rich import box
from rich.table import Table

from modesplit_ensemble.results.advice import recommend
from modesplit_ensemble.results.choices import Choice, read_choices
from modesplit_ensemble.results.histories import read_measures
from modesplit_ensemble.results.wording import describe
from modesplit_ensemble.terminal import console

_MOST_ROWS = 10


def print_advice(results: Path, tolerance: float | None, measure: str) -> None:
    comparison = read_measures(results)
    advice = recommend(comparison, tolerance, measure)
    for sentence in advice.sentences:
        console.print(sentence, soft_wrap=not console.is_terminal)
    choices = {tuple(choice.where.values()): choice for choice in read_choices(comparison, measure)}
    shown = [n for n in dict.fromkeys([measure, "time_error", "grid_error"]) if n in comparison]

    def print_table(title: str, members: list[dict[str, Any]]) -> None:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        table.add_column("member", overflow="fold")
        for heading in ("cost", *shown):
            table.add_column(heading, justify="right", no_wrap=True)
        for where in members:
            table.add_row(describe(comparison, where), *_cells(choices[*where.values(),], shown))
        console.print(f"\n{title}", style="bold")
        console.print(table, soft_wrap=False)

    if advice.qualifying:
        print_table("Within the tolerance, cheapest first", advice.qualifying[:_MOST_ROWS])
    if len(advice.qualifying) > _MOST_ROWS:
        console.print(f"... and {len(advice.qualifying) - _MOST_ROWS} more.")
    if advice.front:
        print_table("The front: no cheaper member can be relied on for less error", advice.front)


def _cells(choice: Choice, names: list[str]) -> list[str]:
    values = [choice.cost, *(choice[name] for name in names)]
    return ["" if math.isnan(value) else f"{value:.2e}" for value in values]
