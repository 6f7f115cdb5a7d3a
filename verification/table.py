"""The table of measured values beside their thresholds."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from verification.definitions import STAGGERINGS, Finding

_HEADER = "| Case | Quantity | Threshold | A | C |\n|---|---|---|---|---|\n"


def write_table(paths: Mapping[str, str], page: Path) -> list[str]:
    """Replace the page's table with each case's findings, and return the misses that fail."""
    rows, missed = [], []
    for case, pair in _findings(paths):
        thresholds = dict.fromkeys(_threshold(finding) for finding in pair.values())
        values = (_value(pair[grid]) if grid in pair else "–" for grid in STAGGERINGS)
        cells = [
            f"`{case}`",
            next(iter(pair.values())).quantity.replace("|", r"\|"),
            " on A, ".join(thresholds),
            *values,
        ]
        cells[2] += " on C" * (len(thresholds) > 1)
        rows.append(f"| {' | '.join(cells)} |\n")
        missed += [
            f"{case} on {staggering}: {finding.quantity}: {finding.value:.4g}, "
            f"which should be {_threshold(finding)}{_bound(finding)}"
            for staggering, finding in pair.items()
            if not finding.accepted
        ]
    before, after = re.split(rf"{re.escape(_HEADER)}(?:\|.*\n)*", page.read_text("utf-8"))
    page.write_text("".join([before, _HEADER, *rows, after]), "utf-8")
    return missed


def _findings(paths: Mapping[str, str]) -> Iterator[tuple[str, dict[str, Finding]]]:
    for case, path in paths.items():
        found = json.loads(Path(path).read_text("utf-8"))
        for pair in zip(*found.values(), strict=True):
            yield case, {grid: Finding(*values) for grid, values in zip(found, pair, strict=True)}


def _threshold(finding: Finding) -> str:
    if math.isinf(finding.least) and math.isinf(finding.most):
        raise ValueError(f"{finding.quantity}: has no threshold, so it could never fail")
    if math.isinf(finding.least):
        return f"≤ {finding.most:.3g}"
    if math.isinf(finding.most):
        return f"≥ {finding.least:.3g}"
    return f"{finding.least:.3g} to {finding.most:.3g}"


def _bound(finding: Finding) -> str:
    if finding.bound is None:
        return ""
    return f"; the known miss explains values only as far as {finding.bound:.3g}"


def _value(finding: Finding) -> str:
    return f"{finding.value:.3g}" if finding.met else f"**{finding.value:.3g}, missed**"
