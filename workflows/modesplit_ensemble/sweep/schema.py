"""The JSON Schema of an experiment file, for editors. It is made from the settings' definitions."""

import json
from collections.abc import Iterator
from pathlib import Path
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from modesplit.cases import CASES
from modesplit.settings import Section, Settings
from modesplit.settings.analysis import Analysis
from modesplit.settings.spelling import OpenChoice, alternatives
from modesplit.settings.units import Units
from modesplit_ensemble.sweep.forms import EXCLUDE, REPLICAS, SHARED_KEYS, TOGETHER
from modesplit_ensemble.sweep.reference import Reference

SCHEMA_NAME = "experiment.schema.json"
ENSEMBLE_SECTIONS: dict[str, type[Section]] = {"reference": Reference, "analysis": Analysis}

Schema = dict[str, Any]

_BOUNDS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}
_NUMBER_AS_TEXT = {"type": "string", "pattern": r"^\s*[-+−]?[0-9.]"}
_TYPES = {bool: "boolean", str: "string", Path: "string", NoneType: "null"}
_SWEEP_FORMS = {
    TOGETHER: "Groups of settings that vary together, along one dimension.",
    EXCLUDE: "Combinations to leave out.",
    REPLICAS: "The number of seeds of the perturbation.",
}


def schema_text() -> str:
    return json.dumps(experiment_schema(), indent=1, ensure_ascii=False) + "\n"


def experiment_schema() -> Schema:
    """It knows each choice by its own spelling. Cases, steppers and filters may have any name."""
    schema = _section(Settings)
    keys = schema["properties"]
    keys["case"]["anyOf"].insert(0, {"enum": list(CASES)})
    keys["parameters"] = {
        "type": ["object", "null"],
        "description": keys["parameters"]["description"],
    }
    keys["sweep"] = {
        "type": ["object", "null"],
        "description": "Settings with lists or ranges of values. Every combination is run.",
        "properties": {
            **{key: {"description": text} for key, text in _dotted(keys) if key not in SHARED_KEYS},
            **{key: {"description": text} for key, text in _SWEEP_FORMS.items()},
        },
    }
    keys |= {name: _section(section) for name, section in ENSEMBLE_SECTIONS.items()}
    keys["$schema"] = {"type": "string", "description": "For editors; it has no effect."}
    by_case = [
        {
            "if": {"properties": {"case": {"const": name}}, "required": ["case"]},
            "then": {"properties": {"parameters": _section(case.Parameters)}},
        }
        for name, case in CASES.items()
    ]
    draft = "http://json-schema.org/draft-07/schema#"
    described = {"title": "modesplit experiment", "description": "One run, or a sweep of them."}
    return {"$schema": draft, **schema, **described, "type": "object", "allOf": by_case}


def marks_of(field: FieldInfo) -> list[Any]:
    """The units, bounds and open choices that annotate a setting, at any depth."""

    def within(annotation: Any) -> Iterator[Any]:
        for part in get_args(annotation):
            yield from part.metadata if isinstance(part, FieldInfo) else (part, *within(part))

    return [*field.metadata, *within(field.annotation)]


def _section(section: type[Section]) -> Schema:
    return {
        "type": ["object", "null"],
        "description": (section.__doc__ or "").partition("\n")[0],
        "properties": {name: _setting(field) for name, field in section.model_fields.items()},
        "additionalProperties": False,
    }


def _setting(field: FieldInfo) -> Schema:
    marks = marks_of(field)
    forms = [form for kind in alternatives(field.annotation) for form in _forms(kind, marks)]
    unit = next((f" In {m.symbol}." for m in marks if isinstance(m, Units) and m.symbol), "")
    described = {"description": f"{field.description}{unit}"}
    return (forms[0] if "properties" in forms[0] else {"anyOf": forms}) | described


def _forms(kind: Any, marks: list[Any]) -> list[Schema]:
    if get_origin(kind) is Literal:
        return [{"enum": list(get_args(kind))}]
    if get_origin(kind) is tuple:
        items = [form for own in alternatives(get_args(kind)[0]) for form in _forms(own, marks)]
        return [{"type": "array", "items": {"anyOf": items}}, *items]
    if kind in (int, float):
        bounds = {
            word: getattr(m, name)
            for m in marks
            for name, word in _BOUNDS.items()
            if hasattr(m, name)
        }
        return [{"type": "integer" if kind is int else "number", **bounds}, _NUMBER_AS_TEXT]
    if isinstance(kind, type) and issubclass(kind, Section):
        return [_section(kind)]
    choices = [{"enum": list(mark)} for mark in marks if isinstance(mark, OpenChoice)]
    return [*choices, {"type": _TYPES.get(kind, "object")}]


def _dotted(keys: Schema, prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, schema in keys.items():
        if "properties" in schema:
            yield from _dotted(schema["properties"], f"{prefix}{name}.")
        elif "anyOf" in schema:
            yield prefix + name, schema["description"]
