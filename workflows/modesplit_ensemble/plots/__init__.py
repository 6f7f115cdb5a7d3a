"""The report's figures, as functions of a comparison or of any selection from one.

Each returns a Matplotlib figure, and raises `ValueError` if the dataset holds nothing for it.
A swept setting that a figure has no room for is held at its recommended value, and named.
"""

from collections.abc import Callable

import xarray as xr
from matplotlib.figure import Figure

from modesplit.errors import InputError
from modesplit_ensemble.plots import (
    assimilation,
    convergence_orders,
    cost_breakdown,
    error_against_cost,
    field_maps,
    flow_statistics,
    limits,
    measures,
    user_measures,
    waves,
)
from modesplit_ensemble.plots.canvas import Chart, render
from modesplit_ensemble.plots.layout import Layout

__all__ = [
    "changes",
    "computational_mode",
    "conservation",
    "convergence",
    "cost",
    "cost_parts",
    "dispersion",
    "fields",
    "minimisation",
    "overview",
    "own_measure",
    "sensitivity",
    "spectra",
    "stability",
    "statistics",
    "surface",
]


def stability(comparison: xr.Dataset) -> Figure:
    """Each run's outcome against its step, over the predicted limit."""
    return _figure(limits.stability, comparison, "no time step and no max_stable_dt")


def convergence(comparison: xr.Dataset) -> Figure:
    """The errors against the step, or another swept setting, with fitted orders."""
    return _figure(
        convergence_orders.convergence, comparison, "no positive error along a swept setting"
    )


def cost(
    comparison: xr.Dataset, tolerance: float | None = None, measure: str | None = None
) -> Figure:
    """Error against cost, with the fronts and the cheapest members within the tolerance."""
    return _figure(
        error_against_cost.cost,
        comparison,
        "no member with an error and a cost",
        tolerance,
        measure,
    )


def cost_parts(comparison: xr.Dataset) -> Figure:
    """Each member's cost, split into the layers, the sub-cycle and the solves."""
    return _figure(cost_breakdown.cost_parts, comparison, "no cost_layers")


def surface(comparison: xr.Dataset) -> Figure:
    """The error of the surface and the depth-mean flow."""
    return _figure(measures.surface, comparison, "no barotropic_error")


def changes(comparison: xr.Dataset) -> Figure:
    """Each statistic's change from the baseline, with its confidence interval and verdict."""
    return _figure(
        flow_statistics.changes, comparison, "no statistic that is judged against a baseline"
    )


def statistics(comparison: xr.Dataset) -> Figure:
    """The statistics that are single numbers, such as the eddy kinetic energy."""
    return _figure(flow_statistics.statistics, comparison, "no statistics")


def spectra(comparison: xr.Dataset) -> Figure:
    """The kinetic-energy spectra, and their ratios to the baseline's."""
    return _figure(flow_statistics.spectra, comparison, "no kinetic_energy_spectrum")


def own_measure(comparison: xr.Dataset, name: str) -> Figure:
    """A measure that the user wrote: a number along the sweep, or an array as lines or maps."""
    return _figure(
        lambda layout: user_measures.own_measure(layout, name), comparison, f"no value of {name}"
    )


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
    return render([field_maps.side_by_side(layout, name, layout.pair)])


def overview(comparison: xr.Dataset) -> Figure:
    """Convergence, or the changes from a baseline, above stability, as in overview.png.

    It is drawn for any comparison.
    """
    layout = Layout(comparison)
    kinds = (flow_statistics.changes, convergence_orders.convergence, limits.stability)
    charts = [chart for draw in kinds if (chart := draw(layout))]
    return render(charts, f"{layout.title}: {layout.outcomes()}")


def _figure(
    describe: Callable[[Layout], Chart | None],
    comparison: xr.Dataset,
    lack: str,
    tolerance: float | None = None,
    measure: str | None = None,
) -> Figure:
    chart = describe(Layout(comparison, tolerance, measure))
    if chart is None:
        raise InputError(f"nothing to draw: the dataset holds {lack}")
    return render([chart])
