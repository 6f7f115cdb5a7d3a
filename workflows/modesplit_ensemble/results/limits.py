"""The limits of the time step, in words. Each says which state it was predicted for."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from modesplit.analysis.quantities import RESONANCE, REST
from modesplit_ensemble.results.labels.units import unit_filled_by, unit_for
from modesplit_ensemble.sweep.expansion import REPLICA, STEP_KEY, Index, Sweep, as_text
from modesplit_ensemble.sweep.studies import Findings

Unit = tuple[str, float]  # A name, and its length in seconds.

MOST_LINES = 40
_METHODS = {"local Fourier modes": "estimated from one column", "eigenvalues": "by eigenvalues"}
# Slow growth that begins this close to the blow-up is not worth a figure of its own.
SAME_STEP = 0.98


def limit_sentence(
    found: Mapping[str, Any], far_from_rest: bool = False, unit: Unit | None = None
) -> str:
    """Say where one scheme blows up, where it begins to grow slowly, and for which state.

    Parameters
    ----------
    found
        One point's numbers and texts, by their names in the comparison. Any may be missing.
    far_from_rest
        Whether the members' flow was too strong for the prediction; see `results.flow_strength`.
    unit
        The unit of the steps, from `results.units.step_unit`.

    Returns
    -------
    str
        One sentence, or two for a flow that is far from rest. It is empty if no limit is known.
    """
    searched = _number(found, "searched_max_stable_dt")
    unit = unit or unit_filled_by(np.fmin(_number(found, "max_stable_dt"), searched))
    running = (
        "" if math.isnan(searched) else f"running the flow itself gives {_limit(searched, unit)}"
    )
    if math.isnan(_number(found, "max_stable_dt")):
        return f"{running[0].upper()}{running[1:]}." if running else ""
    sentence = f"Linearised about {state_of(found)}, this scheme {_onsets(found, unit)}"
    if far_from_rest:
        own = running or "it may blow up at a shorter step"
        return f"{sentence}. This flow is far from {short_state(found)}, and {own}."
    return f"{sentence}; {running}." if running else f"{sentence}."


def past_limit(found: Mapping[str, Any], dt: float, unit: Unit | None = None) -> str:
    """The limit that a step is past, in words that can follow "is"; empty if there is none."""
    unit = unit or unit_filled_by(dt)
    predicted = f"predicted about {short_state(found)}"
    if dt > (limit := _number(found, "blow_up_dt")):
        return f"past the blow-up at {step_text(limit, unit)}, {predicted}"
    if dt > (limit := _number(found, "max_stable_dt")):
        return f"past the start of slow growth at {step_text(limit, unit)}, {predicted}"
    if dt > (limit := _number(found, "searched_max_stable_dt")):
        return f"past the limit of {step_text(limit, unit)} that was found by running"
    return ""


def state_of(found: Mapping[str, Any]) -> str:
    """What the limits were linearised about. Results that do not record it may be of either."""
    return str(found.get("linearised_about") or f"{REST} or the uniform mean flow")


def short_state(found: Mapping[str, Any]) -> str:
    """The same, in a word or three."""
    return REST if state_of(found).startswith(REST) else "the uniform flow"


def step_text(seconds: float, unit: Unit) -> str:
    """A step to three significant figures, such as "26.7 min"."""
    return f"{float(f'{seconds / unit[1]:.3g}'):g} {unit[0]}"


def sweep_unit(sweep: Sweep) -> Unit:
    """The unit in which this sweep's comparison shows its steps."""
    steps = np.unique([settings.time.dt for settings in sweep.settings.values()])
    return unit_for(steps) if steps.size > 1 else unit_filled_by(steps[0])


def scheme_label(sweep: Sweep, index: Index) -> str:
    """A point's swept values other than its step and its replica."""
    return ", ".join(
        f"{part.name} {as_text(part.values[position])}"
        for axis, position in zip(sweep.axes, index, strict=True)
        for part in axis.parts
        if part.key != STEP_KEY and part.name != REPLICA
    )


def describe_limits(
    sweep: Sweep, findings: Mapping[Index, Findings], far_from_rest: bool | None = None
) -> Iterator[str]:
    """A heading, and a line for each scheme. `far_from_rest` is None before any member has run."""
    unit = sweep_unit(sweep)
    predicted = [found for found in findings.values() if "max_stable_dt" in found]
    states = list(dict.fromkeys(map(state_of, predicted)))
    lines: dict[str, None] = {}
    for index, found in findings.items():
        if words := _describe(found, unit, with_state=len(states) > 1):
            lines[": ".join(filter(None, [scheme_label(sweep, index), words]))] = None
    if not lines:
        return
    yield "Largest stable step" + f", linearised about {''.join(states)}" * (len(states) == 1) + ":"
    yield from (f"  {line}" for line in list(lines)[:MOST_LINES])
    if len(lines) > MOST_LINES:
        yield f"  ... and {len(lines) - MOST_LINES} more."
    if nonlinear := [found for found in predicted if not found.get("linear_equations")]:
        yield from _caution(nonlinear[0], far_from_rest)


def _caution(found: Findings, far_from_rest: bool | None) -> Iterator[str]:
    state = short_state(found)
    searched = "searched_max_stable_dt" in found
    remedy = "" if searched else " Set analysis.search to true to find its limit by running."
    if far_from_rest:
        yield f"This flow is far from {state}, so it may blow up at a shorter step.{remedy}"
    elif far_from_rest is None:
        yield f"A flow that is far from {state} may blow up at a shorter step.{remedy}"


def _describe(found: Findings, unit: Unit, with_state: bool) -> str:
    words = []
    if "max_stable_dt" in found:
        state = f"linearised about {state_of(found)}, " * with_state
        method = _METHODS.get(found["stability_method"])
        words.append(state + _onsets(found, unit) + f" ({method})" * bool(method))
        if found["grows_at_any_dt"]:
            words += _slow_rate(found, unit)
        if found.get("undamped_computational_mode"):
            words.append("its computational mode is undamped")
    if starts := found.get("resonance_start"):
        bands = np.column_stack([starts, found["resonance_end"]]) / unit[1]
        words.append("resonates at " + ", ".join(f"{a:.5g} to {b:.5g} {unit[0]}" for a, b in bands))
    if (searched := found.get("searched_max_stable_dt")) is not None:
        words.append(f"running the flow itself gives {_limit(searched, unit)}")
    return "; ".join(words)


def _slow_rate(found: Findings, unit: Unit) -> Iterator[str]:
    """The growth at the scan's step that is nearest to half of the limit."""
    scan = zip(found["scan_dt"], found["scan_growth"], strict=True)
    if growing := [(dt, growth) for dt, growth in scan if growth > 0]:
        dt, growth = min(growing, key=lambda pair: abs(pair[0] - found["max_stable_dt"] / 2))
        yield f"at {step_text(dt, unit)} it grows by {math.log1p(growth) / dt:.2g} /s"


def _onsets(found: Mapping[str, Any], unit: Unit) -> str:
    """What a scheme does, in words that can follow its name."""
    slow, fast = _number(found, "max_stable_dt"), _number(found, "blow_up_dt")
    slow_cause, fast_cause = (found.get(name) for name in ("limiting_process", "blow_up_process"))
    clauses = []
    if math.isfinite(fast):
        clauses.append(f"blows up from {step_text(fast, unit)}{_cause(fast_cause)}")
    if math.isfinite(slow) and not slow >= SAME_STEP * fast:
        # A band of resonance may grow fast, and so may a limit that has no blow-up beside it.
        verb = (
            "begins to grow at"
            if math.isnan(fast) or slow_cause == RESONANCE
            else "grows slowly from"
        )
        onset = f"{step_text(slow, unit)}{_cause(slow_cause) * (slow_cause != fast_cause)}"
        always = _number(found, "grows_at_any_dt") > 0
        clauses.append(
            f"grows at any step, beyond the tolerance from {onset}" if always else f"{verb} {onset}"
        )
    elif _number(found, "grows_at_any_dt") > 0:
        clauses.append("grows slowly at any step")
    return ", and ".join(clauses) or "is stable at every step that was tried"


def _cause(process: object) -> str:
    return f", set by {process}" if process else ""


def _limit(seconds: float, unit: Unit) -> str:
    return f"a limit of {step_text(seconds, unit)}" if math.isfinite(seconds) else "no limit"


def _number(found: Mapping[str, Any], name: str) -> float:
    return float(found.get(name, math.nan))
