"""The page, put together from the advice, the figures, the fields and the table."""

import base64
import io
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import jinja2
import matplotlib
import xarray as xr
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from modesplit_ensemble.folder import ResultsFolder
from modesplit_ensemble.plots import assimilation, canvas, front, limits, measures, orders, waves
from modesplit_ensemble.plots.layout import Layout
from modesplit_ensemble.report.frames import collect_frames
from modesplit_ensemble.report.table import tabulate

# The member whose fields cross this size is still taken whole.
_PAGE_BYTES = 7_000_000
_LARGEST_VECTOR_BYTES = 300_000
_CHARTS = {
    "Assimilation": assimilation.minimisation,
    "Sensitivity in time": assimilation.sensitivity_in_time,
    "Sensitivity to the start": assimilation.sensitivity_field,
    "Stability": limits.stability,
    "Convergence": orders.convergence,
    "Error against cost": front.cost,
    "Conservation": measures.conservation,
    "Computational mode": measures.computational_mode,
    "Dispersion": waves.dispersion,
}


class Section(NamedTuple):
    heading: str
    reading: str
    image: str


def write_report(comparison: xr.Dataset, folder: ResultsFolder, path: Path) -> None:
    """The fields are read from the members' files in the folder."""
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
        "sentences": layout.advice.sentences,
        "recommends": layout.best is not None,
        "best": [layout.describe({name: n}) for name, n in (layout.best or {}).items()],
        "sections": list(_sections(layout)),
        "table": tabulate(layout),
    }
    room = _PAGE_BYTES - len(template.render(content, fields=None))
    page = template.render(content, fields=collect_frames(layout, folder, room))
    path.write_text(page, encoding="utf-8", errors="replace")


def _sections(layout: Layout) -> Iterator[Section]:
    for heading, describe in _CHARTS.items():
        if chart := describe(layout):
            yield Section(heading, chart.reading, _as_address(canvas.render([chart])))


def _as_address(figure: Figure) -> str:
    """A figure as a data URL: in vectors, unless it has too many marks."""
    buffer, kind = io.BytesIO(), "svg+xml"
    # savefig would draw everything twice.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "modesplit"}):
        FigureCanvasSVG(figure).print_svg(buffer, metadata={"Date": None})
    if buffer.tell() > _LARGEST_VECTOR_BYTES:
        buffer, kind = io.BytesIO(), "png"
        figure.savefig(buffer, format=kind, dpi=150)
    return f"data:image/{kind};base64,{base64.b64encode(buffer.getvalue()).decode()}"
