"""What was run, in one sentence: the case, the grid, the length and the equations."""

from collections.abc import Iterator, Mapping
from typing import Any

from modesplit_ensemble.advice.phrases import Phrases
from modesplit_ensemble.results.labels.wording import duration, joined, settings_along
from modesplit_ensemble.sweep.axes import REPLICA
from modesplit_ensemble.sweep.notices import counted, listing
from modesplit_ensemble.sweep.roles import STAGGERING_KEY

_SURFACES = {
    "split_explicit": "a split-explicit free surface",
    "explicit": "an explicit free surface",
    "semi_implicit": "a semi-implicit free surface",
    "rigid_lid": "a rigid lid",
}


def set_up_sentence(phrases: Phrases) -> str:
    comparison, fixed = phrases.comparison, phrases.fixed
    runs = {
        member
        for choice in phrases.ranking.choices
        for member in choice.members
        if choice.status != "skipped"
    }
    subject = f"the experiment {comparison.attrs['title']}" if "title" in comparison.attrs else ""
    subject = f"the case {fixed['case']}" if "case" in fixed else subject
    words = [f"This comes from {counted(len(runs), 'run')}", f"of {subject}" * bool(subject)]
    clauses = [joined(*words, _grid(fixed)), *_conditions(phrases)]
    varied = [
        str(array.name)
        for name, size in comparison["status"].sizes.items()
        if size > 1 and name != REPLICA
        for array in settings_along(comparison, str(name))
    ]
    if varied:
        clauses.append(f"which differ in {listing(varied)}")
    if (replicas := comparison["status"].sizes.get(REPLICA, 1)) > 1:
        clauses.append(f"with {replicas} replicas of each choice")
    return f"{', '.join(clauses)}."


def run_length(phrases: Phrases) -> str:
    """Empty if the members differ in it."""
    if isinstance(end := phrases.fixed.get("time.end"), int | float):
        return duration(end)
    return ""


def _grid(fixed: Mapping[str, Any]) -> str:
    counts = [str(fixed[key]) for key in ("grid.nx", "grid.ny", "grid.nz") if key in fixed]
    cells = f"{' x '.join(counts)} cells" if {"grid.nx", "grid.ny"} <= fixed.keys() else ""
    if staggering := fixed.get(STAGGERING_KEY):
        article = "an" if staggering == "A" else "a"
        return f"on {article} {staggering} grid" + f" of {cells}" * bool(cells)
    return f"on {cells}" * bool(cells)


def _conditions(phrases: Phrases) -> Iterator[str]:
    fixed = phrases.fixed
    if length := run_length(phrases):
        yield f"each {length} long"
    equations = []
    if (linear := fixed.get("physics.linear")) is not None:
        hydrostatic = ", non-hydrostatic" * (fixed.get("physics.hydrostatic") is False)
        equations.append(f"the {'linear' if linear else 'nonlinear'}{hydrostatic} equations")
    if surface := _SURFACES.get(fixed.get("free_surface.method", "")):
        equations.append(surface)
    if equations:
        yield f"with {listing(equations)}"
