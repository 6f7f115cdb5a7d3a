"""The page, put together from the advice, the figures, the fields and the table."""

import base64
import io
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import jinja2
import matplotlib
import xarray as xr

from modesplit_ensemble.folder import ResultsFolder
from modesplit_ensemble.plots import canvas, front, limits, measures, orders, waves
from modesplit_ensemble.plots.layout import Layout
from modesplit_ensemble.report.frames import collect_frames
from modesplit_ensemble.report.table import tabulate

_CHARTS = {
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
    page = environment.get_template("page.html.jinja").render(
        title=layout.title,
        source=comparison.attrs["source"],
        outcomes=layout.outcomes(),
        swept={layout.key(name): size for name, size in layout.sizes.items()},
        sentences=layout.advice.sentences,
        recommends=layout.best is not None,
        best=[layout.describe({name: n}) for name, n in (layout.best or {}).items()],
        sections=list(_sections(layout)),
        fields=collect_frames(layout, folder),
        table=tabulate(layout),
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def _sections(layout: Layout) -> Iterator[Section]:
    for heading, describe in _CHARTS.items():
        if chart := describe(layout):
            buffer = io.BytesIO()
            with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": heading}):
                canvas.render([chart]).savefig(buffer, format="svg", metadata={"Date": None})
            yield Section(heading, chart.reading, base64.b64encode(buffer.getvalue()).decode())
