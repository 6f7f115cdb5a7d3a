"""Ranges, settings that vary together, exclusions and replicas."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.errors import InputError
from modesplit_ensemble import open_ensemble

PAIR = {"grid.nx": [8, 16], "time.dt": ["20 min", "10 min"]}


@pytest.mark.parametrize(
    ("key", "given", "expected"),
    [
        ("time.dt", {"from": "1 min", "to": "64 min", "count": 4, "spacing": "log"},
         (60.0, 240.0, 960.0, 3840.0)),
        ("time.dt", {"from": "1 h", "to": "10 min", "factor": 2}, (3600.0, 1800.0, 900.0)),
        ("time.dt", {"from": "10 min", "to": "0.5 h", "count": 3}, (600.0, 1200.0, 1800.0)),
        ("time.gamma", {"from": 0.1, "to": 0.3, "step": 0.1}, (0.1, 0.2, 0.3)),
        ("time.chi", {"from": 0.3, "to": -0.15, "step": 0.1}, (0.3, 0.2, 0.1, 0.0, -0.1)),
        ("grid.nx", {"from": 4, "to": 16, "count": 5, "spacing": "log"}, (4, 6, 8, 11, 16)),
        ("free_surface.substeps", {"from": 20, "to": 40, "step": 10}, (20, 30, 40)),
        ("output.interval", {"from": "1 h", "to": "2 h", "count": 2}, (3600.0, 7200.0)),
        ("parameters.bump_width", {"from": "40 km", "to": "50 km", "step": "10 km"}, (4e4, 5e4)),
        ("physics.reference_temperature", {"from": "283.15 K", "to": 12, "step": "2 K"},
         (10.0, 12.0)),
        ("time.dt", [1200, 300, 600], (300.0, 600.0, 1200.0)),
    ],
)  # fmt: skip
def test_a_range_gives_exact_values_of_the_settings_type(workspace, key, given, expected):
    sweep = workspace.write(sweep={key: given}).ensemble().sweep
    assert repr(sweep.axes[0].values) == repr(expected)
    assert tuple(settings.value(key) for settings in sweep.settings.values()) == expected


def test_overrides_reach_into_a_group(workspace):
    workspace.write(sweep={"together": PAIR, "exclude": {"time.dt": 600}})
    (axis,) = workspace.ensemble("sweep.time.dt={from: 100, to: 200, count: 2}").sweep.axes
    assert [part.values for part in axis.parts] == [(8, 16), (100.0, 200.0)]
    alone = workspace.ensemble("time.dt=5 min")
    assert alone.sweep.keys == ["grid.nx"]
    assert any("excludes nothing" in line for line in alone.describe())


def test_refining_the_step_with_the_grid_shows_the_order_of_both(workspace):
    """Upwind differences are first order in space, and Heun's scheme is second order in time."""
    workspace.write_oscillation(
        case="transport",
        grid={"ny": 1},
        domain={"lx": 1, "x_boundary": "periodic"},
        physics={"velocity_x": 1, "velocity_y": 0, "horizontal_diffusivity": 0},
        parameters={"width": 0.1},
        advection={"tracer": "upwind1"},
        time={"end": 0.02, "stepper": "rk2"},
        sweep={"together": {"grid.nx": [100, 200, 400], "time.dt": [0.004, 0.002, 0.001]}},
    )
    for point in workspace.ensemble().points.values():
        assert point.time_reference.settings.grid == point.member.settings.grid
        assert point.time_reference.plan.steps == 4 * point.member.plan.steps
    comparison = workspace.collect()
    assert comparison.error.dims == ("nx",)
    assert comparison.dt.values.tolist() == [0.004, 0.002, 0.001]
    assert comparison.order.values == pytest.approx(2, abs=0.1)
    assert comparison.error_order.values == pytest.approx(1, abs=0.1)
    histories = open_ensemble(workspace.results)
    assert histories.tracer.sel(nx=200)["dt"] == 0.002
    assert np.isfinite(histories.tracer).all()


def test_steps_that_belong_to_different_schemes_have_their_own_orders(workspace):
    group = {"time.stepper": ["rk2", "rk2", "rk3", "rk3"], "time.dt": [0.02, 0.01, 0.02, 0.01]}
    comparison = workspace.write_oscillation(sweep={"together": [group]}).collect()
    assert comparison.order.sel(stepper_dt="rk2 0.01") == pytest.approx(2, abs=0.05)
    assert comparison.order.values == pytest.approx([2, 2, 3, 3], abs=0.05)
    with (workspace.results / "summary.csv").open() as stream:
        rows = [list(row.items())[:2] for row in csv.DictReader(stream)]
    assert rows[2] == [("stepper", "rk3"), ("dt", "0.02")]


def test_excluded_points_are_skipped_with_their_reason_and_need_not_be_valid(workspace):
    sweep = {
        "physics.beta": [0, 1e-11],
        "domain.y_boundary": ["periodic", "wall"],
        "time.dt": ["10 min", "20 min"],
        "exclude": [
            {"physics": {"beta": {"above": 0}}, "domain.y_boundary": "periodic", "reason": "jump"},
            {"physics.beta": 0, "time.dt": [600.0, "1 h"]},
        ],
    }
    points = workspace.write(sweep=sweep).ensemble().points
    second = "excluded: physics.beta = 0 with time.dt = 600.0 or 1 h"
    expected = [second, "", second, "", "excluded: jump", "excluded: jump", "", ""]
    assert [point.skip_reason for point in points.values()] == expected
    assert points[0, 0, 1].time_reference.settings.time.dt == 1200 / 4
    del sweep["exclude"][0]
    with pytest.raises(InputError, match="f would jump"):
        workspace.write(sweep=sweep).ensemble()


def test_replicas_have_their_own_references_and_a_mean_and_spread(workspace):
    workspace.write_oscillation(
        perturbation={"amplitude": 0.1, "seed": 5},
        sweep={
            "time.dt": [0.1, 0.05],
            "replicas": 3,
            "exclude": {"perturbation.seed": 7, "time.dt": 0.1},
        },
    )
    comparison = workspace.collect()
    assert comparison.replica.values.tolist() == [5, 6, 7]
    assert comparison.status.sel(dt=0.1, replica=7) == "skipped"
    assert np.isnan(comparison.error_mean.sel(dt=0.1))
    whole = comparison.sel(dt=0.05)
    assert len(set(whole.time_reference.values)) == 3
    assert set(whole.error_reference.values) == {"time_error"}
    assert whole.error.max() < 0.01  # Against another start it would be near the amplitude.
    assert whole.error_mean == pytest.approx(np.mean(whole.error.values))
    assert whole.error_spread == pytest.approx(np.std(whole.error.values, ddof=1))
    spread = np.std(whole.real_part.values, axis=0, ddof=1)
    assert whole.real_part_replica_spread.values == pytest.approx(spread)
    assert spread.min() > 0.001
    with (workspace.results / "summary.csv").open() as stream:
        assert float([*csv.DictReader(stream)][-1]["error_mean"]) == whole.error_mean
    member = xr.load_dataset(workspace.results / "members" / f"{whole.member.values[1]}.nc")
    again = modesplit.run(json.loads(member.attrs["settings"]))
    xr.testing.assert_equal(again.real_part, member.real_part)


def test_snakemake_reads_every_form(workspace):
    shipped = Path(__file__).parents[2] / "configs" / "refinement.yaml"
    output = workspace.snakemake("--dry-run", "--quiet", "--configfile", shipped)
    # A grid's finer run is the next grid's reference, so each replica needs four.
    assert f"refinement: {3 * 2 * 3 * 3} points; {3 * 5 * 3} members and {4 * 3} ref" in output


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"time.dt": {"from": 1, "to": 2}}, "time.dt: a range needs"),
        ({"time.dt": {"from": 1, "to": 2, "cont": 3}}, "did you mean 'count'"),
        ({"time.dt": {"from": "1 km", "to": 2, "count": 3}}, "time.dt: from: .*km"),
        ({"time.dt": {"from": 1, "to": "9 days", "step": 1}}, "is a unit missing"),
        ({"time.dt": {"from": 1, "to": 9, "step": 0}}, "step: must not be 0"),
        ({"time.dt": {"from": 1, "to": 9, "step": 2, "spacing": "log"}}, "'factor' a logarithmic"),
        ({"time.gamma": {"from": 0, "to": 0.1, "factor": 2}}, "cannot reach or cross 0"),
        ({"grid.nx": {"from": 4, "to": 8, "step": 0.5}}, "step: expected a whole number"),
        ({"time.filter": {"from": "ra", "to": "raw", "count": 2}}, "not a number"),
        ({"time.dtt": {"from": 1, "to": 2, "count": 2}}, "did you mean 'time.dt'"),
        ({"together": {**PAIR, "grid.ny": [8]}}, "grid.nx has 2 .* grid.ny has 1"),
        ({"together": PAIR, "grid.nx": [4]}, "grid.nx is given twice"),
        ({"together": ["grid.nx", "time.dt"]}, "together: expected a list of entries"),
        ({"time.dt": [60], "exclude": {"time.dt": "1 min"}}, "no point is left"),
        ({"exclude": {"time.filter": "rav"}}, "exclude: time.filter: 'rav' .* did you mean"),
        ({"exclude": {"time.dt": {"over": 60}}}, "exclude: time.dt: over: unknown key"),
        ({"exclude": {"reason": "none"}}, "at least one setting"),
        ({"replicas": 3}, "set perturbation.amplitude"),
        ({"replicas": 1}, "replicas: must be at least 2"),
        ({"perturbation.amplitude": 1, "perturbation.fields": [["salinity"]]}, "not a field"),
    ],
)
def test_a_bad_form_is_refused_with_the_file_and_the_cause(workspace, sweep, message):
    with pytest.raises(InputError, match=message) as refusal:
        workspace.write(sweep=sweep).ensemble()
    assert str(refusal.value).count(str(workspace.file)) == 1
