"""Settings and their differences, as a sentence or a table shows them."""

import os
from collections.abc import Sequence
from pathlib import Path

from modesplit.settings.files import described
from modesplit_ensemble.results.comparing.differences import Contrast, Difference
from modesplit_ensemble.results.labels.sweep_record import Setting
from modesplit_ensemble.results.labels.wording import duration
from modesplit_ensemble.sweep.notices import listing

# It keeps a number and its unit on one line, and is printed as a plain space.
TIE = "\N{NO-BREAK SPACE}"
MOST_VALUES = 8


def value_text(text: str, setting: Setting, other: Setting | None = None) -> str:
    """A value with its units, which only the `other` sweep may have recorded."""
    if setting.hashes or (other and other.hashes):
        return described(text).replace(f"{Path.cwd()}{os.sep}", "")
    units = setting.units or (other.units if other else None)
    try:
        number = float(text)
    except ValueError:
        return text
    if units == "s" and not (rounded := duration(number)).endswith(" s"):
        return rounded.replace(" ", TIE)
    return text if units in (None, "1") else f"{text} {units}".replace(" ", TIE)


def shortened(texts: Sequence[str], most: int | None) -> str:
    if most is None or len(texts) <= most:
        return ", ".join(texts)
    return f"{', '.join(texts[:most])} and {len(texts) - most}{TIE}more"


def setting_text(setting: Setting | None, other: Setting | None, most: int | None) -> str:
    if setting is None:
        return "not set"
    values = shortened([value_text(text, setting, other) for text in setting.values], most)
    if setting.swept:
        return f"swept: {values}"
    return f"{values} (no effect)" if setting.idle else values


def edited_files(difference: Difference) -> str:
    own = difference.first
    return listing(value_text(path, own) for path in difference.edited) if own else ""


def describe_changes(contrast: Contrast) -> list[str]:
    """A clause for each thing, other than the swept values, that the second sweep has changed."""
    clauses = []
    for change in contrast.changes:
        before = setting_text(change.first, change.second, MOST_VALUES)
        after = setting_text(change.second, change.first, MOST_VALUES)
        if change.edited:
            clause = f"the content of {edited_files(change)} has changed"
        else:
            clause = f"was {before}, is now {after}"
        clauses.append(f"{change.key}: {clause}".replace(TIE, " "))
    return clauses + [f"{name}: its code has changed" for name in contrast.edited_plugins]
