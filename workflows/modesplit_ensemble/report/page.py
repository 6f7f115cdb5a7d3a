"""The page, put together from the advice, the figures, the fields and the table."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import jinja2
import xarray as xr

from modesplit.errors import InputError
from modesplit.settings.files import array_label, described
from modesplit.settings.model import Settings, units_of
from modesplit_ensemble.advice.scheme_table import scheme_table
from modesplit_ensemble.plots.layout import Layout, readable_units, value_text
from modesplit_ensemble.report.control_values import describe_control
from modesplit_ensemble.report.figure_sections import draw_sections
from modesplit_ensemble.report.frames import collect_frames
from modesplit_ensemble.report.table import tabulate
from modesplit_ensemble.results.labels.fixed_settings import read_fixed_settings
from modesplit_ensemble.results.labels.units import step_unit
from modesplit_ensemble.results.labels.wording import duration
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.sweep.expansion import STEP_KEY

# The member whose fields cross this size is still taken whole.
_PAGE_BYTES = 7_000_000
# Each uses what those before it define.
_SCRIPTS = ("common.js", "figures.js", "table.js", "scatter.js", "advice.js")
_FIELD_SCRIPTS = ("drawing.js", "fields.js")


def write_report(comparison: xr.Dataset, folder: ResultsFolder | None, path: Path) -> None:
    """The fields are read from the members' files in the folder. Without one, none is shown."""
    layout = Layout(comparison)
    assert layout.advice
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    template = environment.get_template("page.html.jinja")
    content = {
        "title": layout.title,
        "source": comparison.attrs["source"],
        "outcomes": layout.outcomes(),
        "swept": {
            ", ".join(map(layout.key, layout.settings_on(name))): size
            for name, size in layout.sizes.items()
        },
        "advice": layout.advice,
        "recommended": [layout.describe(point) for point in layout.recommended],
        "control": describe_control(layout, layout.advice),
        "schemes": scheme_table(layout.comparison),
        "sections": list(draw_sections(layout)),
        "table": tabulate(layout, layout.advice),
        "settings": _fixed_settings(layout),
    }
    room = _PAGE_BYTES - len(template.render(content, fields=None, scripts=_SCRIPTS))
    fields = collect_frames(layout, folder, room) if folder else None
    page = template.render(content, fields=fields, scripts=_SCRIPTS + _FIELD_SCRIPTS * bool(fields))
    path.write_text(page, encoding="utf-8", errors="replace")


def _fixed_settings(layout: Layout) -> dict[str, str]:
    defaults, texts = Settings.model_construct(), {}
    for key, value in read_fixed_settings(layout.data).items():
        units = None
        if isinstance(value, int | float) and not isinstance(value, bool):
            with suppress(InputError):  # A case's parameter is known only to the case.
                units = units_of(defaults, key)
        if units == "s":
            unit, size = step_unit(layout.data)
            texts[key] = f"{value / size:g} {unit}" if key == STEP_KEY else duration(value)
        elif text := _text(value):
            texts[key] = f"{text} {readable_units(units)}" if units and units != "1" else text
    return texts


def _text(value: Any) -> str:
    """It is empty for a setting that was left unset."""
    if isinstance(value, list) and any(map(array_label, value)):
        return ", ".join(map(described, value))
    if array_label(value):
        return described(value)
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False) if value else ""
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if value is None else value_text(value)
