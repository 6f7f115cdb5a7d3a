"""What the page's controls look up: the advice for each measure, at every tolerance."""

import math
from typing import Any

from matplotlib.colors import to_hex

from modesplit_ensemble.advice import by_tolerance
from modesplit_ensemble.advice.choices import Choice
from modesplit_ensemble.advice.recommendation import Advice
from modesplit_ensemble.plots import canvas
from modesplit_ensemble.plots.error_against_cost import (
    COST_LABEL,
    Scatter,
    scatter_roles,
    sound_keys,
)
from modesplit_ensemble.plots.layout import Layout, Point, Roles

_OPACITY = {"full": 1, "none": 0, "left": 0.4}


def describe_control(layout: Layout, advice: Advice) -> dict[str, Any]:
    """The data of advice.js. A choice is named by its place in `advice.choices`."""
    sentences: dict[str, int] = {}
    measures = [
        _measure(layout, name, sentences)
        for name in by_tolerance.offered_measures(layout.comparison)
    ]
    roles = scatter_roles(layout)
    keyed = sound_keys(layout)
    return {
        "token": by_tolerance.TOLERANCE,
        "tolerance": advice.tolerance,
        "measure": advice.measure,
        "answer": advice.answer,
        "sentences": list(sentences),
        "measures": measures,
        "choices": [_choice(layout, roles, choice) for choice in advice.choices],
        "keys": [{"style": _style(layout, roles, p), "label": layout.describe(p)} for p in keyed],
        "costLabel": COST_LABEL,
    }


def _choice(layout: Layout, roles: Roles, choice: Choice) -> dict[str, Any]:
    point = layout.locate(choice.where)
    varied = {name: point[name] for name in layout.varied}
    return {
        "label": layout.describe(point),
        "name": layout.label(varied),
        "position": layout.label({layout.along: point[layout.along]} if layout.along else {}),
        "cost": _finite(choice.cost),
        "warning": bool(choice.warning),
        "objection": choice.objection,
        "style": _style(layout, roles, point),
    }


def _style(layout: Layout, roles: Roles, point: Point) -> dict[str, Any]:
    style = canvas.style(layout, roles, point)
    return {
        "colour": to_hex(style["color"]),
        "marker": style["marker"],
        "fill": _OPACITY[style["fillstyle"]],
    }


def _measure(layout: Layout, name: str, sentences: dict[str, int]) -> dict[str, Any]:
    """Each distinct sentence is added to `sentences`, and a rung holds only its number."""
    scatter = Scatter(layout, name)
    numbers = {_place(choice): number for number, choice in enumerate(scatter.choices)}
    return {
        "name": name,
        "label": scatter.label,
        "errors": [_finite(c.judged_error) if c.is_measured else None for c in scatter.choices],
        "shown": [numbers[_place(choice)] for choice in scatter.shown],
        "fronts": [[numbers[_place(choice)] for choice in front] for front in scatter.fronts],
        "rungs": [
            {
                "least": rung.least,
                "recommended": [numbers[*where.values(),] for where in rung.recommended],
                "answer": [sentences.setdefault(text, len(sentences)) for text in rung.answer],
            }
            for rung in by_tolerance.ladder(layout.comparison, name)
        ],
    }


def _place(choice: Choice) -> tuple[Any, ...]:
    return tuple(choice.where.values())


def _finite(value: float) -> float | None:
    """JSON has no NaN."""
    return value if math.isfinite(value) else None
