"""The figures of the cost, of a chaotic flow's statistics, and of users' own measures."""

import io

import numpy as np
import pytest
import xarray as xr
from tests.ensemble.made_up import made_up

from modesplit_ensemble import plots
from modesplit_ensemble.results.labels.units import step_unit

STEPS = [150.0, 300.0, 600.0]


def line_with(axes, **properties):
    (line,) = [
        line
        for line in axes.lines
        if all(getattr(line, f"get_{name}")() == value for name, value in properties.items())
    ]
    return line.get_xydata()


def chaotic():
    """Each longer step has 10% more energy in all, and a spectrum that is that much higher."""
    comparison = made_up({"time.dt": STEPS, "replica": [0, 1]})
    comparison = comparison.drop_vars("computational_amplification")
    factor = xr.DataArray([1.0, 1.1, 1.2], dims="dt")
    waves = xr.DataArray([1e-4, 2e-4, 4e-4], dims="spectrum_wavenumber")
    energy = factor * xr.DataArray([0.9, 1.1], dims="replica")
    return (
        comparison.assign_coords(spectrum_wavenumber=waves)
        .assign(
            decorrelated=xr.ones_like(comparison.status, bool),
            energy=energy.assign_attrs(samples="energy_samples"),
            energy_change=factor - 1,
            energy_change_low=0.5 * (factor - 1),
            energy_change_high=1.4 * (factor - 1),
            energy_change_noise=0.01 * factor,
            energy_verdict=("dt", ["the baseline", "differs", "differs"]),
            is_baseline=factor == 1,
            baseline=("dt", ["dt = 2.5 min"] * 3),
            baseline_note=("dt", [""] * 3),
            kinetic_energy_spectrum=energy * waves**-3,
        )
        .assign_attrs(judged="energy")
    )


def test_the_front_passes_over_excluded_members_and_stands_at_the_judged_error():
    comparison = made_up({"time.dt": STEPS, "time.filter": ["none", "ra"]})
    comparison["grid_error"] = xr.full_like(comparison.error, 0.02)
    axes = plots.cost(comparison).axes[0]
    front = [[1e5 / 600, 0.06], [1e5 / 300, 0.03], [1e5 / 150, 0.02]]
    np.testing.assert_allclose(line_with(axes, label="front"), front)
    np.testing.assert_allclose(
        line_with(axes, marker="x"), [[2e5 / dt, 0.02] for dt in STEPS[::-1]]
    )


def test_a_member_with_a_warning_is_marked_on_its_curve():
    comparison = made_up({"time.dt": STEPS})
    comparison["warning"] = ("dt", ["", "it is growing", ""])
    figure = plots.conservation(comparison)
    np.testing.assert_allclose(line_with(figure.axes[0], label="has a warning"), [[300, 0.03**2]])
    assert figure.legends[0].texts[-1].get_text() == "has a warning"


def test_the_parts_of_the_cost_are_stacked():
    comparison = made_up({"time.dt": STEPS}).assign_coords(x=[0.0])
    comparison["cost_sub_cycle"] = xr.full_like(comparison.cost, 100)
    comparison["cost_layers"] = comparison.cost - 100
    layers, surface = plots.cost_parts(comparison).axes[0].containers
    np.testing.assert_allclose([bar.get_width() for bar in layers], comparison.cost_layers)
    np.testing.assert_allclose([bar.get_bbox().x1 for bar in surface], comparison.cost)


def test_a_change_is_drawn_in_per_cent_with_its_interval():
    axes = plots.changes(chaotic()).axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["5 min", "10 min"]
    drawn = np.concatenate([np.ravel(line.get_xdata()) for line in axes.lines[1:]])
    np.testing.assert_allclose(drawn, [5, 14, 10, 10, 28, 20])


def test_spectra_are_means_over_the_replicas_and_ratios_to_the_baseline():
    spectra, ratios = plots.spectra(chaotic()).axes
    expected = [[0.1, 1e12], [0.2, 1e12 / 8], [0.4, 1e12 / 64]]
    np.testing.assert_allclose(line_with(spectra, color="black"), expected)
    np.testing.assert_allclose(sorted(line.get_ydata()[1] for line in ratios.lines), [1, 1.1, 1.2])


def test_the_baseline_stands_at_zero_and_under_any_tolerance():
    axes = plots.cost(chaotic(), tolerance=1e-4).axes[0]
    ((_, height),) = line_with(axes, markersize=15)
    assert height < 1e-4
    assert (axes.get_yticks()[0], axes.get_yticklabels()[0].get_text()) == (height, "0")


def test_runs_that_have_parted_are_not_ranked_by_their_errors():
    with pytest.raises(ValueError, match="holds no positive error"):
        plots.convergence(chaotic())
    assert plots.cost(chaotic()).axes[0].get_ylabel().startswith("energy")


@pytest.mark.parametrize("shape", [(), (4,), (1, 4), (3, 4), (2, 3, 4)])
def test_a_users_measure_of_any_shape_is_drawn_with_its_sign(shape):
    comparison = made_up({"time.dt": [300.0]})
    values = np.arange(np.prod(shape)).reshape(1, *shape) - 2.0
    attributes = {"origin": "user", "units": "$^$"}
    comparison["own"] = (("dt", *"abc"[: len(shape)]), values, attributes)
    figure = plots.own_measure(comparison, "own")
    figure.savefig(io.BytesIO(), format="svg")
    axes = figure.axes[0]
    drawn = axes.collections[0].get_array() if axes.collections else axes.lines[0].get_ydata()
    np.testing.assert_array_equal(np.ravel(drawn), values.ravel()[:12])


@pytest.mark.parametrize(
    ("steps", "unit"),
    [
        ([100.0, 200.0], "s"),
        ([30.0, 60.0], "s"),
        ([150.0, 86400.0], "min"),
        ([3600.0, 6000.0], "min"),
        ([3600.0, 5400.0], "h"),
    ],
)
def test_swept_steps_are_shown_in_a_unit_that_keeps_them_round(steps, unit):
    assert step_unit(made_up({"time.dt": steps}))[0] == unit
