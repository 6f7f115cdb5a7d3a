"""The measures of the members that both sweeps have."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from modesplit.errors import InputError, suggestion
from modesplit_ensemble.advice.choices import judged_statistics
from modesplit_ensemble.report.side_by_side.layout import (
    GAP,
    Row,
    aligned,
    paragraph,
    span,
    widths_of,
)
from modesplit_ensemble.report.side_by_side.sides import Side, short_names
from modesplit_ensemble.results.comparing.wording import TIE, shortened
from modesplit_ensemble.sweep.notices import listing

_MOST_ROWS, _MOST_NAMES = 20, 12
_USUAL = ("error", "time_error", "analysis_error", "max_stable_dt", "cost")
_SHOWN_DIGITS = 1e-3
_NEVER_THE_SAME = "stepping_seconds"
_WARNED, _NO_VALUE = "*", "-"

Pair = tuple[int, int]


def check_measures(sides: Sequence[Side], wanted: Sequence[str]) -> None:
    known = [*dict.fromkeys(name for side in sides for name in side.measures)]
    for name in wanted:
        if name not in known:
            raise InputError(
                f"--measure: neither sweep has {name!r} as one number for each member; "
                f"{suggestion(name, known)}"
            )


class MeasureTable:
    """A row for each pair of members, and for each measure the two values and their ratio."""

    def __init__(
        self, sides: Sequence[Side], pairs: list[Pair], wanted: Sequence[str], everything: bool
    ) -> None:
        self._sides, self._pairs, self._everything = sides, pairs, everything
        self._wanted = [*dict.fromkeys(wanted)]
        first, second = sides
        self._shared = [name for name in first.measures if name in second.measures]
        self._repeats: list[str] = []  # These would show the figures of `error` again.
        self._same: list[str] = []
        self.shown = self._wanted or self._usual()

    def lines(self, keys: list[str], width: int) -> Iterator[str]:
        """`keys` are the settings that either sweep sweeps."""
        labels = self._labels(keys)
        constant = [
            f"{name}{TIE}={TIE}{own[0]}" for name, own in labels.items() if len({*own}) == 1
        ]
        if constant:
            yield from paragraph(f"With {listing(constant)}:", width)
        varying = {name: own for name, own in labels.items() if len({*own}) > 1}
        rows = self._rows()
        names = [[*varying], *([own[row] for own in varying.values()] for row in rows)]
        blocks = {name: self._block(name, rows) for name in self.shown}
        yield from self._tables(names, blocks, width)
        cells = {cell.strip() for block in blocks.values() for row in block for cell in row}
        for note in self._notes(len(rows), cells):
            yield from paragraph(note, width)

    def _usual(self) -> list[str]:
        """The chief measure, and those of the other usual ones that differ."""
        first, _ = self._sides
        judged = [name for side in self._sides for name in judged_statistics(side.comparison)[:2]]
        own = [name for name in first.measures if first.attribute(name, "origin") == "user"]
        candidates = [
            name
            for name in dict.fromkeys([*judged, *_USUAL[:-1], *own, _USUAL[-1]])
            if name in self._shared and not np.isnan(self._values(name)).all()
        ]
        self._repeats = ["time_error"] * bool(
            np.allclose(
                self._values("error"), self._values("time_error"), _SHOWN_DIGITS, 0, equal_nan=True
            )
        )
        candidates = [name for name in candidates if name not in self._repeats]
        self._same = [name for name in candidates[1:] if not self._differs(name)]
        return [name for name in candidates if name not in self._same] or ["error"]

    def _values(self, name: str) -> np.ndarray:
        """A row for each sweep, and a column for each pair."""
        columns = (
            side.column(name if name in side.measures else "", math.nan) for side in self._sides
        )
        points = zip(*self._pairs, strict=True)
        return np.array([np.take(*each) for each in zip(columns, points, strict=True)], float)

    def _differs(self, name: str) -> bool:
        first, second = self._values(name)
        return not np.array_equal(first, second, equal_nan=True)

    def _at(self, name: str, row: int) -> list[str]:
        both = zip(self._sides, self._pairs[row], strict=True)
        return [side.column(name)[point] for side, point in both]

    def _labels(self, keys: list[str]) -> dict[str, list[str]]:
        labels = {}
        for key, name in short_names(keys).items():
            own = self._sides[0].record.settings.get(key)
            number = 0 if own and own.swept else 1
            texts = self._sides[number].labels(key)
            labels[name] = [texts[pair[number]] for pair in self._pairs]
        return labels

    def _rows(self) -> list[int]:
        """Of too many, those whose status differs, then those whose first measure differs most."""
        rows = range(len(self._pairs))
        if self._everything or len(rows) <= _MOST_ROWS:
            return [*rows]
        first, second = self._values(self.shown[0])
        with np.errstate(all="ignore"):
            change = np.nan_to_num(
                abs(second - first) / np.maximum(abs(first), abs(second)), nan=-1
            )
        ranked = sorted(rows, key=lambda row: (-len({*self._at("status", row)}), -change[row]))
        return sorted(ranked[:_MOST_ROWS])

    def _block(self, name: str, rows: list[int]) -> list[Row]:
        values = self._values(name)
        first, second = (side.letter for side in self._sides)
        units = self._units(name)
        block: list[Row] = [[first, second, f"{second}/{first}"]]
        for row in rows:
            a, b = values[:, row].tolist()
            statuses, warnings = self._at("status", row), self._at("warning", row)
            cells = [_cell(*each) for each in zip((a, b), statuses, warnings, strict=True)]
            is_alike = len({*map(bool, self._at(f"{name}_is_absolute", row))}) == 1
            has_ratio = is_alike and len(units) < 2 and a != 0 and math.isfinite(b / a)
            block.append([*cells, f"{b / a:#.3g}".rstrip(".") if has_ratio else ""])
        return _with_marks_aside(block)

    def _units(self, name: str) -> list[str]:
        own = (side.attribute(name, "units") for side in self._sides if name in side.measures)
        return [*dict.fromkeys(filter(None, own))]

    def _heading(self, name: str) -> str:
        units = self._units(name)
        return name if units in ([], ["1"]) else f"{name} ({' against '.join(units)})"

    def _tables(
        self, names: Sequence[Row], blocks: dict[str, list[Row]], width: int
    ) -> Iterator[str]:
        """As many measures as fit stand in one table, and the others in further ones."""
        left, texts = widths_of(names), []
        for name, block in blocks.items():
            widths, heading = widths_of(block), self._heading(name)
            room = max(span(widths) - len(GAP), len(heading))
            rows = (aligned(row, widths, True).rjust(room + len(GAP)) for row in block)
            texts.append([GAP + f" {heading} ".center(room, "-").strip().center(room), *rows])
        is_beside = span(left) + max(len(text[0]) for text in texts) <= width
        start = ["", *(aligned(row, left) if is_beside else "" for row in names)]
        tables = [[line.ljust(len(start[1])) for line in start]]
        blank = tables[0]
        for text in texts:
            if tables[-1] is not blank and len(tables[-1][0]) + len(text[0]) > width:
                tables.append(blank)
            tables[-1] = [line + part for line, part in zip(tables[-1], text, strict=True)]
        for table in tables:
            for number, line in enumerate(table):
                if number > 1 and not is_beside:  # Then each member is named above its numbers.
                    member = zip(names[0], names[number - 1], strict=True)
                    words = (f"{name}{TIE}={TIE}{value}" for name, value in member)
                    yield from paragraph(", ".join(words), width)
                yield line.rstrip()
            yield ""

    def _notes(self, shown: int, cells: set[str]) -> Iterator[str]:
        if left_out := len(self._pairs) - shown:
            yield (
                f"These {shown} differ most, in status or else in {self.shown[0]}. "
                f"Add --all for the other {left_out}."
            )
        if any(cell.endswith(_WARNED) for cell in cells):
            yield f"{_WARNED} marks a member with a warning, which its summary.csv gives."
        if _NO_VALUE in cells:
            yield f"{_NO_VALUE} marks a member that ran, but has no such value."
        if self._wanted:
            return
        others = [
            name
            for name in self._shared
            if name not in (*self.shown, *self._repeats, _NEVER_THE_SAME)
        ]
        differing = [name for name in others if self._differs(name)]
        most = None if self._everything else _MOST_NAMES
        if self._same:
            yield f"The same in both: {', '.join(self._same)}."
        if differing:
            yield f"Also different (see --measure NAME): {shortened(differing, most)}."
        elif not any(map(self._differs, self.shown)):
            yield "No measure differs, apart from the time taken."
        for side in self._sides:
            if own := [name for name in side.measures if name not in self._shared]:
                yield f"Measured only in {side.letter}: {shortened(own, most)}."


def _with_marks_aside(block: list[Row]) -> list[Row]:
    """The digits of a column stay in line if only some of its cells have a warning's mark."""
    marked = [any(cell.endswith(_WARNED) for cell in own) for own in zip(*block, strict=True)]
    return [
        [
            f"{cell} " if has_marks and not cell.endswith(_WARNED) else cell
            for cell, has_marks in zip(row, marked, strict=True)
        ]
        for row in block
    ]


def _cell(value: float, status: str, warning: str) -> str:
    if status != "ok":
        return status if math.isnan(value) else f"{value:.2e} ({status})"
    return _NO_VALUE if math.isnan(value) else f"{value:.2e}{_WARNED * bool(warning)}"
