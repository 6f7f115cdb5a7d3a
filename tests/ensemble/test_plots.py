"""The figures, read back from what they have drawn."""

import io
import re

import numpy as np
import pytest
import xarray as xr
from tests.ensemble.made_up import LIMITS, made_up

from modesplit_ensemble import plots

STEPS = [150.0, 300.0, 600.0, 1200.0, 2400.0]
FILTERS = ["none", "ra", "hora"]
USUAL = {"time.dt": STEPS, "time.filter": FILTERS, "grid.staggering": ["A", "C"]}
FIGURES = (plots.stability, plots.cost, plots.conservation, plots.dispersion, plots.convergence)


def drawn(figure, label):
    """The points of the line that has this label in the figure's legend."""
    (legend,) = figure.legends
    handle = legend.legend_handles[[text.get_text() for text in legend.texts].index(label)]
    look = [line for line in figure.axes[0].lines if line.get_marker() == handle.get_marker()]
    (line,) = [line for line in look if line.get_markersize() == handle.get_markersize()]
    return line.get_xydata().tolist()


def test_the_map_puts_each_outcome_and_limit_on_its_row():
    figure = plots.stability(made_up(USUAL))
    rows = [label.get_text() for label in figure.axes[0].get_yticklabels()]
    assert rows == [f"{grid}, {name}" for grid in "AC" for name in FILTERS]
    limits = [LIMITS[row[0]] for row in rows]
    assert drawn(figure, "predicted limit") == [[limit, n] for n, limit in enumerate(limits)]
    beyond = [[dt, n] for n, limit in enumerate(limits) for dt in STEPS if dt > limit]
    assert drawn(figure, "unstable") == beyond
    assert figure.axes[0].texts[-1].get_text() == "16.7 min: internal waves"
    fast = figure.axes[0].collections[2].get_paths()
    assert [path.vertices[:, 0].min() for path in fast] == pytest.approx(np.multiply(limits, 1.2))


def test_the_map_shows_both_steps_and_the_state_that_they_hold_for():
    comparison = made_up({"time.dt": STEPS})
    comparison["blow_up_dt"] = 1.5 * comparison.max_stable_dt
    comparison["linearised_about"] = "dt", ["rest"] * len(STEPS)
    comparison["warning"] = "dt", ["", "", "it grows", "", ""]
    figure = plots.stability(comparison)
    assert drawn(figure, "predicted blow-up") == [[1500, 0]]
    assert figure.axes[0].texts[-1].get_text() == "16.7 min / 25 min: internal waves"
    assert figure.axes[0].get_title("left") == "The limits are linearised about rest."
    assert drawn(figure, plots.canvas.WARNED["label"]) == [[600, 0]]
    comparison["status"][0] = "unstable"
    assert "may blow up sooner" in plots.stability(comparison).axes[0].get_title("left")


def test_marks_stand_at_the_step_that_was_taken():
    comparison = made_up({"time.dt": [600.0, 1100.0]})
    comparison["dt_effective"][1] = 900
    comparison["status"][1] = "ok"
    assert drawn(plots.stability(comparison), "ok") == [[600, 0], [900, 0]]


def test_orders_are_fitted_at_the_small_steps_and_above_round_off():
    comparison = made_up(USUAL | {"time.dt": [1200.0, 75.0, 300.0, 150.0, 600.0]})
    comparison["time_error"] = comparison.time_error.copy()
    comparison.time_error.loc[{"dt": 1200}] = 50
    comparison.time_error.loc[{"dt": 75, "filter": "hora"}] = 1e-16
    for axes in plots.convergence(comparison).axes[:2]:
        texts = [text.get_text() for text in axes.get_legend().texts]
        assert texts == ["none: 2.00", "ra: 1.00", "hora: 3.00"]


def test_the_order_in_space_is_fitted_against_the_cell_size():
    comparison = made_up({"grid.nx": [8, 16, 32]})
    comparison["error"] = 1 / comparison.nx.astype(float) ** 2
    assert plots.convergence(comparison).axes[1].get_legend().texts[0].get_text() == "2.00"


def test_the_ring_is_round_the_cheapest_member_within_the_tolerance():
    figure = plots.cost(made_up({"time.dt": STEPS, "time.filter": ["ra"]}), tolerance=0.04)
    assert drawn(figure, "recommended") == [pytest.approx([1e5 / 300, 0.03])]


def test_a_curve_is_the_mean_of_its_replicas_and_leaves_out_runs_that_blew_up():
    comparison = made_up({"replica": [0, 1], "time.dt": STEPS})
    comparison["energy_drift"] = comparison.energy_drift * xr.DataArray([1, 3], dims="replica")
    line = plots.conservation(comparison).axes[0].lines[0]
    np.testing.assert_allclose(line.get_ydata(), [4.5e-4, 1.8e-3, 7.2e-3, np.nan, np.nan])


def test_dispersion_is_that_of_the_selection():
    figure = plots.dispersion(made_up(USUAL).sel(dt=300, filter="ra", staggering="A"))
    own, exact = figure.axes[1].lines
    np.testing.assert_allclose(own.get_ydata(), 2 * np.sin(own.get_xdata()))
    np.testing.assert_allclose(exact.get_ydata(), 2 * own.get_xdata())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "axes",
    [
        {"physics.linear": [True, False], "initial.file": ["$^$", "_<b>\x01" + "long" * 40]},
        pytest.param({"time.gamma": np.arange(500) / 1000}, marks=pytest.mark.verify),
        USUAL | {"time.gamma": [0.0, 0.1, 0.2, 0.3], "grid.nx": [8, 16, 32, 64, 128]},
    ],
    ids=["no_step", "one_long_axis", "five_dimensions"],
)
def test_any_sweep_gives_figures_of_a_page_with_units_on_their_axes(axes):
    for draw in FIGURES:
        figure = draw(made_up(axes))
        figure.savefig(io.BytesIO(), format="svg")
        assert figure.get_figheight() < 13
        if "time.gamma" in axes:
            assert re.search(r"\(.+\)", figure.axes[-1].get_xlabel())


def test_settings_that_a_figure_holds_fixed_are_named():
    comparison = made_up(USUAL | {"grid.nx": [8, 16, 32, 64]})
    comparison["cost"] = comparison.cost * (1 + abs(comparison.nx - 32))
    assert plots.convergence(comparison).get_suptitle() == "At nx = 32"


def test_a_dataset_with_nothing_to_draw_is_refused_in_words():
    unstable = made_up({"time.dt": [5000.0, 6000.0]})
    with pytest.raises(ValueError, match="holds no positive error"):
        plots.convergence(unstable)
    with pytest.raises(ValueError, match="eta: no such field"):
        plots.fields(unstable, "eta")
    with pytest.raises(ValueError, match="expected the dataset"):
        plots.stability(unstable.error)
