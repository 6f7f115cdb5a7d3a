"""The sections of `modesplit compare`, each a heading and its lines."""

import math
import re
from collections.abc import Iterator, Sequence

from modesplit_ensemble.advice.recommendation import recommend
from modesplit_ensemble.report.side_by_side.cautions import cautions
from modesplit_ensemble.report.side_by_side.layout import INDENT, folded_table, paragraph
from modesplit_ensemble.report.side_by_side.paired_measures import MeasureTable, check_measures
from modesplit_ensemble.report.side_by_side.sides import Side, short_names
from modesplit_ensemble.results.comparing.differences import Contrast
from modesplit_ensemble.results.comparing.wording import (
    MOST_VALUES,
    TIE,
    edited_files,
    setting_text,
    shortened,
)
from modesplit_ensemble.sweep.notices import counted, listing
from modesplit_ensemble.terminal import STATUS_STYLES

_MOST_MEMBERS = 8
_SHORT_HASH = 8


class SideBySide:
    """With `everything`, no list is shortened."""

    def __init__(self, first: Side, second: Side, width: int, everything: bool) -> None:
        self._sides, self._width, self._everything = (first, second), width, everything
        self._contrast = Contrast(first.record, second.record)
        ours, theirs = set(first.members), set(second.members)
        self._pairs = [(a, b) for a, b in self._contrast.pairs if a in ours and b in theirs]
        self._most = None if everything else MOST_VALUES
        self._has_shortened = False

    def sections(self, measures: Sequence[str], tolerance: float | None) -> dict[str, list[str]]:
        check_measures(self._sides, measures)
        shared = f"Members that both have: {len(self._pairs) or 'none'}"
        sections = {
            "": [line for side in self._sides for line in self._introduction(side)],
            "Settings that differ": [*self._settings()],
            shared: [*self._measures(measures)],
        }
        for number, side in enumerate(self._sides):
            paired = {pair[number] for pair in self._pairs}
            if alone := [point for point in side.members if point not in paired]:
                heading = f"Members that only {side.letter} has: {len(alone)}"
                sections[heading] = [*self._alone(side, alone, paired)]
        sections["Advice"] = [*self._advice(tolerance)]
        if self._has_shortened:
            sections["Advice"] += ["", "Add --all to see the shortened lists in full."]
        return sections

    def _paragraph(self, text: str, first: str = INDENT) -> list[str]:
        return paragraph(text, self._width, first)

    def _shortened(self, texts: Sequence[str]) -> str:
        self._has_shortened |= self._most is not None and len(texts) > self._most
        return shortened(texts, self._most)

    def _introduction(self, side: Side) -> list[str]:
        statuses = side.column("status")
        counts = (f"{statuses.count(own)}{TIE}{own}" for own in STATUS_STYLES if own in statuses)
        path = str(side.path).replace(" ", TIE)
        return self._paragraph(f"{path} ({', '.join(counts)})", f"{side.letter}: ")

    def _settings(self) -> Iterator[str]:
        contrast, rows, notes = self._contrast, [], []
        for own in sorted(contrast.differences, key=lambda own: not own.is_change):
            if own.edited:
                notes.append(f"{own.key}: the content of {edited_files(own)} differs.")
            both = (own.first, own.second), (own.second, own.first)
            cells = [setting_text(*each, self._most) for each in both]
            counts = (len(setting.values) for setting, _ in both if setting)
            self._has_shortened |= self._most is not None and max(counts) > self._most
            if cells[0] != cells[1] or not own.edited:
                rows.append([own.key, *cells])
        notes += [f"The code of the {name} differs." for name in contrast.edited_plugins]
        codes = [self._code(side) for side in self._sides]
        if codes[0] != codes[1]:
            rows.append(["version", *codes])
        if rows:
            yield from folded_table(
                [["", *(side.letter for side in self._sides)], *rows], self._width
            )
        for note in (
            notes
            if rows or notes
            else ["None that is recorded." if [*self._unrecorded()] else "None."]
        ):
            yield from self._paragraph(note)
        for note in self._unrecorded():
            yield from self._paragraph(note)

    def _unrecorded(self) -> Iterator[str]:
        if older := [side.letter for side in self._sides if side.record.plugins is None]:
            yield (
                "Not compared, since they are not recorded in "
                f"{listing(older)}: the analysis and reference sections, and the content of any "
                "data files and plug-ins."
            )
        for side in self._sides:
            if not side.record.has_fixed_settings:
                yield f"The fixed settings of {side.letter} are not known without its members."

    @staticmethod
    def _code(side: Side) -> str:
        """The code that made the members, with its hash shortened."""
        codes = sorted({*side.column("code_history")} - {""})
        whole = "; ".join(codes) or str(side.comparison.attrs.get("source", "not recorded"))
        return re.sub(rf"(?<=code )(\w{{{_SHORT_HASH}}})\w+", r"\1", whole)

    def _measures(self, wanted: Sequence[str]) -> Iterator[str]:
        contrast = self._contrast
        if not self._pairs:
            apart = [key for key in contrast.matched_keys if not contrast.share_a_value(key)]
            yield from self._paragraph(
                f"The sweeps have no value of {listing(apart, 'or')} in common."
                if apart
                else "No combination of the swept values was run in both."
            )
            return
        table = MeasureTable(self._sides, self._pairs, wanted, self._everything)
        for caution in cautions(self._sides, contrast, self._pairs, table.shown):
            yield from (*self._paragraph(caution), "")
        yield from table.lines(contrast.swept_keys, self._width)

    def _alone(self, side: Side, points: list[int], paired: set[int]) -> Iterator[str]:
        """First the values that no shared member has, which is shorter, and then the rest."""
        swept = [key for key, setting in side.record.settings.items() if setting.swept]
        labels = {name: side.labels(key) for key, name in short_names(swept).items()}
        rest = points
        if len(points) > _MOST_MEMBERS and not self._everything:
            self._has_shortened = True
            for name, own in labels.items():
                common = {own[point] for point in paired}
                if found := [point for point in rest if own[point] not in common]:
                    values = self._shortened([*dict.fromkeys(own[point] for point in found)])
                    more = "" if rest is points else " more"
                    yield from self._paragraph(f"{len(found)}{more} with {name} = {values}")
                    rest = [point for point in rest if own[point] in common]
        listed = rest if self._everything else rest[:_MOST_MEMBERS]
        for point in listed:
            name = ", ".join(f"{name}{TIE}={TIE}{own[point]}" for name, own in labels.items())
            status, error = side.column("status")[point], side.column("error", math.nan)[point]
            outcome = status if math.isnan(error) else f"error{TIE}{error:.2e}"
            warned = ", with a warning" * bool(side.column("warning")[point])
            yield from self._paragraph(f"{name or 'the one run'}: {outcome}{warned}")
        if left_out := len(rest) - len(listed):
            yield from self._paragraph(f"and {counted(left_out, 'other')}")

    def _advice(self, tolerance: float | None) -> Iterator[str]:
        for side in self._sides:
            answer = recommend(side.comparison, tolerance).answer[0]
            yield from self._paragraph(answer, f"{INDENT}{side.letter}: ")
        yield from self._paragraph("`modesplit recommend FOLDER` gives the reasons.")
