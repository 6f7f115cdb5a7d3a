"""The report's figures, as functions of a comparison or of any selection from one.

Each returns a Matplotlib figure, and raises `ValueError` if the dataset holds nothing for it.
A swept setting that a figure has no room for is held at its recommended value, and named.
"""

from collections.abc import Callable

import xarray as xr
from matplotlib.figure import Figure

from modesplit.errors import InputError
from modesplit_ensemble.plots import assimilation, front, limits, measures, orders, planes, waves
from modesplit_ensemble.plots.canvas import Chart, render
from modesplit_ensemble.plots.layout import Layout

__all__ = [
    "computational_mode",
    "conservation",
    "convergence",
    "cost",
    "dispersion",
    "fields",
    "minimisation",
    "overview",
    "sensitivity",
    "stability",
]


def stability(comparison: xr.Dataset) -> Figure:
    """Each run's outcome against its step, over the predicted limit."""
    return _figure(limits.stability, comparison, "no time step and no max_stable_dt")


def convergence(comparison: xr.Dataset) -> Figure:
    """The errors against the step, or another swept setting, with fitted orders."""
    return _figure(orders.convergence, comparison, "no positive error along a swept setting")


def cost(comparison: xr.Dataset, tolerance: float | None = None) -> Figure:
    """Error against cost, with the front and the cheapest member within the tolerance."""
    return _figure(front.cost, comparison, "no member with an error and a cost", tolerance)


def conservation(comparison: xr.Dataset) -> Figure:
    """The drift of each quantity that the equations conserve."""
    return _figure(measures.conservation, comparison, "no drift")


def computational_mode(comparison: xr.Dataset) -> Figure:
    """The noise from step to step and from cell to cell."""
    return _figure(measures.computational_mode, comparison, "no computational_mode")


def dispersion(comparison: xr.Dataset) -> Figure:
    """The frequency, group velocity and amplification of each wave, beside the exact ones."""
    return _figure(waves.dispersion, comparison, "no wave_frequency")


def minimisation(comparison: xr.Dataset) -> Figure:
    """An assimilation's cost function, gradient and error, by iteration."""
    return _figure(assimilation.minimisation, comparison, "no cost_function")


def sensitivity(comparison: xr.Dataset) -> Figure:
    """The adjoint's history and its step-to-step noise, side by side for the schemes."""
    return _figure(assimilation.sensitivity_in_time, comparison, "no sensitivity_size")


def fields(comparison: xr.Dataset, name: str) -> Figure:
    """A field, side by side for the staggerings. Of a history, it shows the last time."""
    layout = Layout(comparison)
    return render([planes.side_by_side(layout, name, layout.pair)])


def overview(comparison: xr.Dataset) -> Figure:
    """Convergence above stability, as in overview.png. It is drawn for any comparison."""
    layout = Layout(comparison)
    charts = [chart for draw in (orders.convergence, limits.stability) if (chart := draw(layout))]
    return render(charts, f"{layout.title}: {layout.outcomes()}")


def _figure(
    describe: Callable[[Layout], Chart | None],
    comparison: xr.Dataset,
    lack: str,
    tolerance: float | None = None,
) -> Figure:
    chart = describe(Layout(comparison, tolerance))
    if chart is None:
        raise InputError(f"nothing to draw: the dataset holds {lack}")
    return render([chart])
