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
    tides,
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
    "tide",
]


def stability(comparison: xr.Dataset) -> Figure:
    """Each run's outcome against its step, over the predicted limit.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The outcomes and the limit.
    """
    return _figure(limits.stability, comparison, "no time step and no max_stable_dt")


def convergence(comparison: xr.Dataset) -> Figure:
    """The errors against the step, or another swept setting, with fitted orders.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The errors and their fitted orders.
    """
    return _figure(
        convergence_orders.convergence, comparison, "no positive error along a swept setting"
    )


def cost(
    comparison: xr.Dataset, tolerance: float | None = None, measure: str | None = None
) -> Figure:
    """Error against cost, with the fronts and the cheapest members within the tolerance.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.
    tolerance
        The largest value of the measure to accept. It is 0.1 by default, as in `recommend`.
    measure
        The variable to draw against cost. By default it is the one that `recommend` uses.

    Returns
    -------
    matplotlib.figure.Figure
        The members, the fronts and the cheapest choices.
    """
    return _figure(
        error_against_cost.cost,
        comparison,
        "no member with an error and a cost",
        tolerance,
        measure,
    )


def cost_parts(comparison: xr.Dataset) -> Figure:
    """Each member's cost, split into the layers, the sub-cycle and the solves.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The parts of each member's cost.
    """
    return _figure(cost_breakdown.cost_parts, comparison, "no cost_layers")


def surface(comparison: xr.Dataset) -> Figure:
    """The error of the surface and the depth-mean flow.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The barotropic errors.
    """
    return _figure(measures.surface, comparison, "no barotropic_error")


def tide(comparison: xr.Dataset) -> Figure:
    """The tide's size and error across the sweep, above a cotidal chart.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The measures of the tide, and the map of its largest constituent.
    """
    layout, kinds = Layout(comparison), (tides.along_the_sweep, tides.cotidal_chart)
    if not (charts := [chart for draw in kinds if (chart := draw(layout))]):
        raise InputError("nothing to draw: the dataset holds no tide_amplitude")
    return render(charts, f"{layout.title}: the tide")


def changes(comparison: xr.Dataset) -> Figure:
    """Each statistic's change from the baseline, with its confidence interval and verdict.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The changes and their intervals.
    """
    return _figure(
        flow_statistics.changes, comparison, "no statistic that is judged against a baseline"
    )


def statistics(comparison: xr.Dataset) -> Figure:
    """The statistics that are single numbers, such as the eddy kinetic energy.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The statistics across the sweep.
    """
    return _figure(flow_statistics.statistics, comparison, "no statistics")


def spectra(comparison: xr.Dataset) -> Figure:
    """The kinetic-energy spectra, and their ratios to the baseline's.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The spectra and their ratios.
    """
    return _figure(flow_statistics.spectra, comparison, "no kinetic_energy_spectrum")


def own_measure(comparison: xr.Dataset, name: str) -> Figure:
    """A measure that the user wrote: a number along the sweep, or an array as lines or maps.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.
    name
        The name of the measure.

    Returns
    -------
    matplotlib.figure.Figure
        The measure across the sweep.
    """
    return _figure(
        lambda layout: user_measures.own_measure(layout, name), comparison, f"no value of {name}"
    )


def conservation(comparison: xr.Dataset) -> Figure:
    """The drift of each quantity that the equations conserve.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The drifts across the sweep.
    """
    return _figure(measures.conservation, comparison, "no drift")


def computational_mode(comparison: xr.Dataset) -> Figure:
    """The noise from step to step and from cell to cell.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The noise across the sweep.
    """
    return _figure(measures.computational_mode, comparison, "no computational_mode")


def dispersion(comparison: xr.Dataset) -> Figure:
    """The frequency, group velocity and amplification of each wave, beside the exact ones.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The numerical and exact dispersion relations.
    """
    return _figure(waves.dispersion, comparison, "no wave_frequency")


def minimisation(comparison: xr.Dataset) -> Figure:
    """An assimilation's cost function, gradient and error, by iteration.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The progress of the minimisation.
    """
    return _figure(assimilation.minimisation, comparison, "no cost_function")


def sensitivity(comparison: xr.Dataset) -> Figure:
    """The adjoint's history and its step-to-step noise, side by side for the schemes.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The sensitivities against time.
    """
    return _figure(assimilation.sensitivity_in_time, comparison, "no sensitivity_size")


def fields(comparison: xr.Dataset, name: str, section: bool = False) -> Figure:
    """A field, side by side for the staggerings. Of a history, it shows the last time.

    Parameters
    ----------
    comparison
        An ensemble's comparison, the histories that `open_ensemble` gives, or a selection from
        either.
    name
        The name of the field, such as "eta".
    section
        Draw a vertical section of a layered field in place of its map. It is at true depths, if
        the layers slope or the grid is a file's.

    Returns
    -------
    matplotlib.figure.Figure
        One panel for each staggering, on one colour scale.
    """
    layout = Layout(comparison)
    return render([field_maps.side_by_side(layout, name, layout.pair, section)])


def overview(comparison: xr.Dataset) -> Figure:
    """Convergence, or the changes from a baseline, above stability, as in overview.png.

    It is drawn for any comparison.

    Parameters
    ----------
    comparison
        An ensemble's comparison, or a selection from it.

    Returns
    -------
    matplotlib.figure.Figure
        The charts that the comparison has data for.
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
