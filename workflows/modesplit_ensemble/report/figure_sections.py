"""The report's figures in their order, each with its heading and how to read it."""

import base64
import io
from collections.abc import Callable, Iterator
from typing import NamedTuple

import matplotlib
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from modesplit_ensemble.plots import (
    assimilation,
    canvas,
    convergence_orders,
    cost_breakdown,
    error_against_cost,
    flow_statistics,
    limits,
    measures,
    tides,
    waves,
)
from modesplit_ensemble.plots.layout import Layout
from modesplit_ensemble.plots.user_measures import own_measure

_LARGEST_VECTOR_BYTES = 300_000
_CHARTS: dict[str, Callable[[Layout], canvas.Chart | None]] = {
    "Assimilation": assimilation.minimisation,
    "Sensitivity in time": assimilation.sensitivity_in_time,
    "Sensitivity to the start": assimilation.sensitivity_field,
    "Against the baseline": flow_statistics.changes,
    "Statistics": flow_statistics.statistics,
    "Spectra": flow_statistics.spectra,
    "Stability": limits.stability,
    "Convergence": convergence_orders.convergence,
    "Error against cost": error_against_cost.cost,
    "Surface": measures.surface,
    "Tide": tides.along_the_sweep,
    "Cotidal chart": tides.cotidal_chart,
    "Parts of the cost": cost_breakdown.cost_parts,
    "Conservation": measures.conservation,
    "Computational mode": measures.computational_mode,
    "Dispersion": waves.dispersion,
}


class Section(NamedTuple):
    """`image` is a data URL. It is empty where the page draws the figure, or there is none."""

    anchor: str
    heading: str
    reading: str
    image: str = ""
    is_live: bool = False
    warning: str = ""


def draw_sections(layout: Layout) -> Iterator[Section]:
    """A section for each figure that the results hold something for, then the user's own."""
    for heading, describe in _CHARTS.items():
        if chart := describe(layout):
            is_live = describe is error_against_cost.cost
            anchor, image = heading.lower().replace(" ", "-"), "" if is_live else _image(chart)
            yield Section(anchor, heading, chart.reading, image, is_live)
    for name in layout.own_measures:
        chart = own_measure(layout, name)
        meaning = "" if layout.key(name) == name else f": {layout.key(name).removesuffix('.')}"
        yield Section(
            f"measure-{name}",
            name,
            f"Your own measure{meaning}. {chart.reading if chart else 'No member has a value.'}",
            _image(chart) if chart else "",
            warning=str(layout.data[name].attrs.get("warning", "")),
        )


def _image(chart: canvas.Chart) -> str:
    return _as_address(canvas.render([chart]))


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
