"""The production models' schemes side by side, each at the longest step that it ran soundly."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import xarray as xr

from modesplit.schemes.production import SCHEMES
from modesplit.statistics.names import SPURIOUS_DIFFUSIVITY
from modesplit_ensemble.advice.choices import Choice
from modesplit_ensemble.advice.phrases import Phrases
from modesplit_ensemble.advice.ranking import Ranking, grouped
from modesplit_ensemble.results.labels.dimensions import key_of
from modesplit_ensemble.results.labels.scheme_names import SCHEME_KEY, SCHEME_VARIABLE
from modesplit_ensemble.results.named_schemes import ADVECTION, DAILY_COST
from modesplit_ensemble.sweep.axes import as_text
from modesplit_ensemble.sweep.expansion import STEP_KEY
from modesplit_ensemble.sweep.notices import listing

_MOST_ROWS = 40
_SWEPT_STEP = "swept step"


class SchemeTable(NamedTuple):
    """Each row has a text for each heading. `notes` say how to read them."""

    headings: list[str]
    rows: list[list[str]]
    notes: list[str]


def scheme_table(comparison: xr.Dataset) -> SchemeTable | None:
    """None unless `time.scheme` is swept. Within each problem and grid, the cheapest is first."""
    swept = (own for own in comparison.coords.values() if key_of(own) == SCHEME_KEY and own.dims)
    if (schemes := next(swept, None)) is None or DAILY_COST not in comparison:
        return None
    steps = next((own for own in comparison.coords.values() if key_of(own) == STEP_KEY), math.nan)
    phrases = Phrases(Ranking(comparison.assign({_SWEPT_STEP: steps}), "error"))
    stepping = phrases.ranking.step_dimension
    # Where each scheme comes with its own step, each is a row.
    apart = [name for name in phrases.ranking.choices[0].where if name != stepping]
    apart = list(dict.fromkeys([str(schemes.dims[0]), *apart]))
    rows = []
    for contest in phrases.ranking.contests:
        groups = grouped(contest.choices, lambda own: tuple(own.where[name] for name in apart))
        lines = sorted(map(_Line, groups), key=lambda line: line.daily_cost)
        rows += [_row(phrases, apart, line, lines[0].daily_cost) for line in lines]
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    notes = [*_notes(phrases, headings), *_provenance(schemes.to_numpy().tolist())]
    if left_out := len(rows[_MOST_ROWS:]):
        notes.append(f"Another {left_out} rows are left out; select fewer from the comparison.")
    return SchemeTable(headings, [[row[h] for h in headings] for row in rows[:_MOST_ROWS]], notes)


def _step_of(run: Choice) -> float:
    """A member that failed has recorded no step, so its swept one stands in."""
    return run["dt_effective"] if run["dt_effective"] > 0 else run[_SWEPT_STEP]


class _Line:
    """One scheme's runs. `longest` is the last that is sound before any step fails."""

    def __init__(self, choices: list[Choice]) -> None:
        self.first = choices[0]
        runs = sorted((own for own in choices if own.status != "skipped"), key=_step_of)
        self.longest: Choice | None = None
        self.first_unsound: Choice | None = None
        for run in runs:
            if run.status != "ok" or run.warning:
                self.first_unsound = run
                break
            self.longest = run
        self.runs = runs

    @property
    def daily_cost(self) -> float:
        return self.longest[DAILY_COST] if self.longest else math.inf


def _row(phrases: Phrases, apart: list[str], line: _Line, cheapest: float) -> dict[str, str]:
    some = line.runs[0] if line.runs else line.first

    def figure(name: str) -> float:
        return line.longest[name] if line.longest else math.nan

    def step(seconds: float) -> str:
        return phrases.step(seconds) if math.isfinite(seconds) else ""

    error = "parted" if line.longest and line.longest.has_parted else _shown(figure("error"), ".2g")
    seconds = figure("stepping_seconds") * figure(DAILY_COST) / figure("cost")
    return {
        "Scheme": _name(phrases, apart, some),
        "Longest step": step(figure("dt_effective")) or "none",
        "Longer steps": _beyond(phrases, line),
        "Predicted blow-up": step(some["blow_up_dt"]),
        "Searched limit": step(some["searched_max_stable_dt"]),
        "Error": error,
        "Spurious mixing (m²/s)": _shown(figure(SPURIOUS_DIFFUSIVITY), ".1e"),
        "Tracer advection": some.texts.get(ADVECTION, ""),
        "Cost of a day": _shown(figure(DAILY_COST), ".2e"),
        "Relative cost": _shown(figure(DAILY_COST) / cheapest, ".2f"),
        "Seconds for a day": _shown(seconds, ".2g"),
    }


def _name(phrases: Phrases, apart: list[str], choice: Choice) -> str:
    """The swept values. A point that names no scheme goes by its stepper."""
    name = phrases.name(choice, *apart).removeprefix(f"{apart[0]} = ")
    first, comma, rest = name.partition(", ")
    return choice.texts[SCHEME_VARIABLE] + comma + rest if first == as_text(None) else name


def _beyond(phrases: Phrases, line: _Line) -> str:
    """What ended the series of sound steps, and where the scheme first blew up."""
    if not line.runs:
        return f"skipped: {line.first.reason}"
    if not (unsound := line.first_unsound):
        return "not tried"
    blown = next((run for run in line.runs if run.status == "unstable"), unsound)
    outcomes = {"ok": "warning", "unstable": "blew up", "failed": "failed"}
    return ", ".join(
        dict.fromkeys(
            f"{outcomes[run.status]} at {phrases.step(_step_of(run))}" for run in (unsound, blown)
        )
    )


def _shown(value: float, form: str) -> str:
    return format(value, form) if math.isfinite(value) else ""


def _notes(phrases: Phrases, headings: list[str]) -> Iterator[str]:
    yield (
        "The longest step is the longest swept step up to which every run ended without a warning. "
        "The error, the mixing and the costs are those of that run."
    )
    if "Predicted blow-up" in headings and phrases.far_from_rest:
        yield "The prediction leaves out this flow's currents, so a run may blow up sooner."
    if "Error" in headings and phrases.comparison["error"].attrs["reference"] == "time_error":
        yield (
            "The error is the distance to a run with a short step and the scheme's own advection. "
            "It measures the time stepping alone, and does not say whose advection is better. "
            "A scheme that leaves noise at the grid scale may drift from its reference sooner."
        )
    if any(heading.startswith("Spurious") for heading in headings):
        yield (
            "The spurious mixing depends mostly on the advection. A centred scheme also unmixes "
            "the water by overshooting, so a small or negative value need not mean a clean field."
        )
    yield (
        "The cost is counted work for a simulated day, and the seconds were measured once. Both "
        "are those of modesplit stepping in that way, and not of the real model's code."
    )


def _provenance(names: list[str]) -> Iterator[str]:
    schemes = [SCHEMES[name] for name in dict.fromkeys(names) if name in SCHEMES]
    if checked := [own.name for own in schemes if own.checked_against_model]:
        yield f"The limits of {listing(checked)} were checked against runs of the real model."
    if read := [own.name for own in schemes if not own.checked_against_model]:
        yield f"For {listing(read)}, only the model's source was consulted."
