"""The prediction and the search in a sweep: `analyze`, `check` and the comparison."""

import math

import numpy as np
import pytest
import xarray as xr

pytestmark = pytest.mark.slow

SWEEP = {"time.dt": [0.1, 1.0], "time.stepper": ["leapfrog", "rk4"], "time.filter": ["none", "ra"]}
RA_LIMIT, RK4_LIMIT = math.sqrt(0.9 / 1.1), math.sqrt(8)


def test_analyze_writes_the_sweeps_dimensions_and_runs_no_member(workspace):
    output = workspace.write_oscillation(sweep=SWEEP).modesplit("analyze", "-o", "new/out.nc")
    assert "stepper rk4, filter none: blows up from 2.83 s, set by oscillation" in output
    assert "Largest stable step, linearised about rest:" in output
    assert not workspace.results.exists()
    found = xr.load_dataset(workspace.path / "new/out.nc")
    assert found.max_stable_dt.dims == ("dt", "stepper", "filter")
    expected = [[[1, RA_LIMIT], [RK4_LIMIT, math.nan]]] * 2
    np.testing.assert_allclose(found.max_stable_dt, expected, rtol=1e-3)
    assert "cannot be used with rk4" in found.reason.sel(stepper="rk4", filter="ra")[0].item()
    frequency = found.wave_frequency.sel(dt=0.1, stepper="leapfrog", filter="none")
    assert frequency.item() == pytest.approx(math.asin(0.1) / 0.1)


def test_check_predicts_unless_told_not_to(workspace):
    assert "0.46" in workspace.write_oscillation().modesplit("check")
    assert "Largest stable step" not in workspace.modesplit("check", "--no-predict")
    assert not workspace.results.exists()


def test_the_comparison_holds_the_prediction_beside_the_outcome(workspace):
    workspace.write_oscillation(
        time={"end": 60, "stepper": "euler"}, sweep={"time.dt": [0.005, 0.05, 0.5]}
    )
    comparison = workspace.collect()
    rate = np.log1p(comparison.dt**2) / (2 * comparison.dt)
    np.testing.assert_allclose(comparison.predicted_growth_rate, rate, rtol=1e-9)
    np.testing.assert_allclose(comparison.growth_rate[:2], rate[:2], rtol=1e-6)
    assert "max_stable_dt" in (workspace.results / "summary.csv").read_text()


def test_each_wave_keeps_its_name_where_only_some_points_have_it(workspace):
    workspace.write(
        grid={"ny": 1},
        analysis={"predict": True},
        sweep={"parameters.surface_temperature": [2, 27]},
    )
    speed = workspace.collect().exact_phase_speed.isel(mode=-1)
    assert speed.sel(wave="internal").isnull().to_numpy().tolist() == [True, False]
    np.testing.assert_allclose(speed.sel(wave="surface"), math.sqrt(9.81 * 1000), rtol=0.01)


@pytest.mark.verify
def test_a_search_added_later_runs_on_workers_and_reruns_no_member(workspace):
    sweep = {"time.stepper": ["ab3", "rk4"]}
    workspace.write_oscillation(sweep=sweep).collect()
    before = workspace.member_times()
    workspace.write_oscillation(sweep=sweep, analysis={"search": True}).modesplit("ensemble")
    assert workspace.member_times() == before
    found = workspace.comparison().searched_max_stable_dt
    np.testing.assert_allclose(found, [0.7236, RK4_LIMIT], rtol=0.02)
    kept = set(workspace.results.glob("stability/*"))
    assert len(kept) == 4
    workspace.write_oscillation(sweep=sweep).modesplit("clean")
    assert set(workspace.results.glob("stability/*")) == {p for p in kept if "search" not in p.name}


@pytest.mark.parametrize(
    ("sections", "output", "message"),
    [
        ({"analysis": {"tolerence": 1e-3}}, "out.nc", "analysis.tolerence: unknown key; did you"),
        ({"case": "lorenz63"}, "out.nc", "no steady state"),
        ({}, "tiny.yaml", "cannot be the output"),
    ],
)
def test_bad_input_is_refused(workspace, sections, output, message):
    workspace.write_oscillation(**sections)
    assert message in workspace.modesplit("analyze", "-o", output, status=2)
    assert list(workspace.path.iterdir()) == [workspace.file]
