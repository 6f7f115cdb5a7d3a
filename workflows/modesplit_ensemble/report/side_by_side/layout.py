"""Paragraphs and tables that fit a width. Lines break only at spaces, so no number is cut."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

INDENT = GAP = "  "
_NARROWEST = 12

Row = Sequence[str]


def paragraph(text: str, width: int, first: str = INDENT) -> list[str]:
    """The lines after the first are indented as far as `first` reaches."""
    return textwrap.wrap(
        text,
        width,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_long_words=False,
        break_on_hyphens=False,
    )


def widths_of(rows: Sequence[Row]) -> list[int]:
    return [max(map(len, column)) for column in zip(*rows, strict=True)]


def span(widths: Sequence[int]) -> int:
    """The room that columns take, with the gap before each."""
    return sum(widths) + len(GAP) * len(widths)


def folded_table(rows: Sequence[Row], width: int) -> Iterator[str]:
    """A key and two cells of text in each row, which are folded to share the width."""
    key, left, right = widths_of(rows)
    room = max(width - span([key, 0, 0]), 2 * _NARROWEST)
    left = min(left, max(room // 2, room - right))
    for name, first, second in rows:
        cells = [name], paragraph(first, left, ""), paragraph(second, room - left, "")
        if any(len(line) > left for line in cells[1]) or any(
            len(line) > room - left for line in cells[2]
        ):
            yield INDENT + name  # A long path gets the whole width.
            for heading, text in zip(rows[0][1:], (first, second), strict=True):
                yield from paragraph(text, width, f"{INDENT * 2}{heading}: ")
            continue
        for line in zip_longest(*cells, fillvalue=""):
            yield f"{INDENT}{line[0]:{key}}{GAP}{line[1]:{left}}{GAP}{line[2]}".rstrip()


def aligned(row: Row, widths: Sequence[int], to_the_right: bool = False) -> str:
    justify = str.rjust if to_the_right else str.ljust
    return "".join(GAP + justify(cell, own) for cell, own in zip(row, widths, strict=True))
