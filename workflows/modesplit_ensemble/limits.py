"""The largest stable steps of a sweep, in words."""

import math
from collections.abc import Iterator, Mapping

from modesplit_ensemble.studies import Findings
from modesplit_ensemble.sweep import STEP_KEY, Index, Sweep, as_text

MOST_LINES = 40
_METHODS = {"local Fourier modes": ", estimated from one column", "eigenvalues": ", by eigenvalues"}


def describe_limits(sweep: Sweep, findings: Mapping[Index, Findings]) -> Iterator[str]:
    """A line for each scheme."""
    lines: dict[str, None] = {}
    for index, found in findings.items():
        values = (
            f"{part.name} {as_text(part.values[position])}"
            for axis, position in zip(sweep.axes, index, strict=True)
            for part in axis.parts
            if part.key != STEP_KEY
        )
        if found:
            lines[": ".join(filter(None, [", ".join(values), _describe(found)]))] = None
    if lines:
        yield "Largest stable step:"
    yield from (f"  {line}" for line in list(lines)[:MOST_LINES])
    if len(lines) > MOST_LINES:
        yield f"  ... and {len(lines) - MOST_LINES} more."


def _describe(found: Findings) -> str:
    words = []
    if (limit := found.get("max_stable_dt")) is not None:
        cause = f", set by {found['limiting_process']}" if math.isfinite(limit) else ""
        words.append(_step(limit) + cause + _METHODS.get(found["stability_method"], ""))
    if found.get("grows_at_any_dt"):
        below = [
            pair for pair in zip(found["scan_dt"], found["scan_growth"], strict=True) if pair[1] > 0
        ]
        dt, growth = min(below, key=lambda pair: abs(pair[0] - found["max_stable_dt"] / 2))
        words.append(f"it grows at any step, as at {_step(dt)} by {math.log1p(growth) / dt:.2g} /s")
    if starts := found.get("resonance_start"):
        bands = zip(starts, found["resonance_end"], strict=True)
        words.append("resonates at " + ", ".join(f"{a:.5g} to {b:.5g} s" for a, b in bands))
    if (searched := found.get("searched_max_stable_dt")) is not None:
        words.append(f"by running, {_step(searched)}")
    return "; ".join(words)


def _step(seconds: float) -> str:
    return f"{seconds:.4g} s" if math.isfinite(seconds) else "no limit found"
