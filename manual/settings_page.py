"""The settings reference and the schema, from the settings' definitions."""

import json
from collections.abc import Iterator
from typing import Any

from pydantic.fields import FieldInfo

from manual.schemes_page import schemes_page
from modesplit.settings import Section, Settings
from modesplit.settings.spelling import Form, OpenChoice, alternatives
from modesplit.settings.units import Units
from modesplit_ensemble.sweep.schema import ENSEMBLE_SECTIONS, SCHEMA_NAME, marks_of, schema_text

_OPENING = f"""\
# Settings

<!-- Written by `make docs` from the settings' definitions. Edit those, not this page. -->

Every key of an [experiment file](experiments.md), with the defaults of the blank case, `ocean`.
Other [cases](cases.md) have their own defaults, and define the keys under `parameters`. `sweep` is
under [Ensembles](ensembles.md#sweeps). Editors can use the [schema]({SCHEMA_NAME}).
"""
_PAGES = {
    **dict.fromkeys(("grid", "domain", "physics", "advection"), "ocean.md"),
    **dict.fromkeys(("initial", "forcing", "data"), "your-data.md#data-files"),
    **dict.fromkeys(("time", "free_surface"), "schemes.md"),
    **dict.fromkeys(("output", "checkpoint"), "scheduling.md"),
    "boundaries": "open-boundaries.md",
    "tides": "tides.md",
    "perturbation": "ensembles.md#replicas",
    "reference": "ensembles.md#members",
    "analysis": "analysis.md",
    "statistics": "statistics.md",
    "assimilation": "assimilation.md",
}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


def generated_files() -> dict[str, str]:
    """By their names in docs/."""
    inner = {name: _section_in(field) for name, field in Settings.model_fields.items()}
    sections = {name: own for name, own in inner.items() if own and own.model_fields}
    lines = [_OPENING, *_table(Settings, "")]
    for name, section in (sections | ENSEMBLE_SECTIONS).items():
        summary = (section.__doc__ or "").partition("\n")[0]
        lines += [
            f"## `{name}`\n",
            f"{summary} [More]({_PAGES[name]}).\n",
            *_table(section, f"{name}."),
        ]
    pages = {"settings.md": "\n".join(lines), "scheme-definitions.md": schemes_page()}
    return {**pages, SCHEMA_NAME: schema_text()}


def _section_in(field: FieldInfo) -> type[Section] | None:
    kinds = alternatives(field.annotation)
    return next((k for k in kinds if isinstance(k, type) and issubclass(k, Section)), None)


def _table(section: type[Section], prefix: str) -> list[str]:
    head = ["| Key | Default | Unit | Meaning | Values |", "|---|---|---|---|---|"]
    return [*head, *_rows(section, prefix), ""]


def _rows(section: type[Section], prefix: str) -> Iterator[str]:
    for name, field in section.model_fields.items():
        if inner := _section_in(field):
            yield from _rows(inner, f"{prefix}{name}.") if prefix else ()
            continue
        marks = marks_of(field)
        unit = next((mark.symbol for mark in marks if isinstance(mark, Units)), None) or ""
        default = "the file's stem" if prefix + name == "name" else _typed(field.default)
        cells = f"`{prefix}{name}`", default, unit, field.description, _values(field, marks)
        yield f"| {' | '.join(map(str, cells))} |"


def _values(field: FieldInfo, marks: list[Any]) -> str:
    names = [name for mark in marks if isinstance(mark, OpenChoice) for name in mark.built_in]
    choices = [f"`{name}`" for name in (*Form.of(field).choices, *names)]
    if choices:
        kinds = {bool: "`true`, `false`", int: "a whole number"}
        choices += [kinds[kind] for kind in alternatives(field.annotation) if kind in kinds]
    bounds = [
        f"{words} {getattr(mark, bound):.10g}"
        for bound, words in _BOUNDS.items()
        for mark in marks
        if hasattr(mark, bound)
    ]
    return ", ".join(dict.fromkeys(choices + bounds))


def _typed(default: Any) -> str:
    return json.dumps(default, default=str).strip('"').removesuffix(".0")
