"""`recommend`, on real sweeps whose answer theory gives, and on tables made for each rule."""

import numpy as np
import pytest
import xarray as xr

from modesplit.errors import InputError
from modesplit_ensemble import recommend


def table(**columns):
    """Members at steps of 1, 2 and 4 min, which cost less and err more in that order."""
    columns = {
        "status": ["ok"] * 3,
        "reason": [""] * 3,
        "member": list("abc"),
        "cost": [4.0, 2.0, 1.0],
        "dt_effective": [60.0, 120.0, 240.0],
        "error": [0.01, 0.02, 0.04],
        "time_error": [0.001, 0.002, 0.004],
        "grid_error": [0.01] * 3,
    } | columns
    dt = ("dt", [60.0, 120.0, 240.0], {"long_name": "time.dt", "units": "s"})
    return xr.Dataset({name: ("dt", values) for name, values in columns.items()}, {"dt": dt})


def test_the_cheapest_scheme_depends_on_the_tolerance_as_theory_says(workspace):
    """After a time T, Heun's scheme is off by ωT (ωΔt)²/6, and RK4 by ωT (ωΔt)⁴/120."""
    workspace.write_oscillation(
        parameters={"frequency": 1},
        sweep={"time.stepper": ["rk2", "rk4"], "time.dt": [0.025, 0.05, 0.1]},
    ).collect()
    loose = recommend(workspace.results, 2e-3)
    assert loose.best == {"stepper": "rk2", "dt": 0.1}
    assert len(loose.qualifying) == 6
    assert recommend(workspace.results / "comparison.nc", 1e-6).best == {
        "stepper": "rk4",
        "dt": 0.1,
    }
    assert {"stepper": "rk2", "dt": 0.025} not in loose.front
    assert loose.front[-1] == {"stepper": "rk4", "dt": 0.025}
    only_rk2 = recommend(workspace.comparison().sel(stepper="rk2"), 1e-3)
    assert only_rk2.best == {"dt": 0.05}
    output = workspace.command("modesplit", "recommend", "results/tiny", "--tolerance", "1e-12")
    assert output.startswith("No member meets")
    assert "nearest is stepper = rk4, dt = 0.025 s" in output


def test_a_run_that_was_too_short_to_blow_up_is_passed_over(workspace):
    """Euler grows by (ωΔt)²/2 = 0.005 a step, and is only 5% off after ten."""
    workspace.write_oscillation(
        parameters={"frequency": 1},
        sweep={"time.stepper": ["euler", "rk3"]},
        analysis={"predict": False},
    ).collect()
    advice = recommend(workspace.results, 0.1)
    assert advice.qualifying == [{"stepper": "rk3"}]
    assert "only because the run is short: its amplitude grew by 0.005 a step" in str(advice)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"max_stable_dt": [200.0] * 3, "limiting_process": ["rotation"] * 3}, "set by rotation"),
        ({"searched_max_stable_dt": [200.0] * 3}, "that the search found"),
        ({"predicted_growth": [0, 0, 1e-3]}, "predicted to grow by 0.001"),
        ({"growth_rate": [0, 0, 1e-5]}, "grew by 0.0024"),
        ({"time_error": [0.001, 0.002, 0.06]}, "partly cancel"),
        ({"grid_error": [0.01, 0.01, 0.06]}, "partly cancel"),
        ({"status": ["ok", "ok", "unstable"]}, "dt = 4 min is unstable"),
    ],
)
def test_each_reason_to_distrust_the_cheapest_member_is_heeded_and_named(columns, words):
    assert recommend(table(), 0.05).best == {"dt": 240}
    advice = recommend(table(**columns), 0.05)
    assert advice.sentences[0].startswith("Use dt = 2 min:")
    assert words in str(advice)
    assert advice.front == [{"dt": 120}, {"dt": 60}] or "cancel" in words


def test_growth_that_the_reference_shares_is_physical():
    forced = table(growth_rate=[1e-5] * 3, reference_growth_rate=[1e-5] * 3)
    assert recommend(forced, 0.05).best == {"dt": 240}


def test_it_says_whether_the_grid_or_the_step_dominates():
    assert "The grid dominates" in str(recommend(table(), 0.05))
    assert "The step dominates" in str(recommend(table(time_error=[0.01, 0.02, 0.04]), 0.05))
    assert "reference.refine" in str(recommend(table(grid_error=[np.nan] * 3), 0.05))


def test_replicas_are_judged_by_their_mean_and_must_all_be_ok():
    second = table(error=[0.01, 0.06, 0.04], status=["ok", "ok", "unstable"])
    comparison = xr.concat([table(), second], "replica")
    assert recommend(comparison, 0.05).qualifying == [{"dt": 120}, {"dt": 60}]
    assert recommend(comparison, 0.03).qualifying == [{"dt": 60}]


def test_each_problem_of_a_sweep_gets_its_own_answer():
    harder = table(error=[0.04, 0.08, 0.16], member=list("def"))
    f0 = xr.DataArray([0.0, 1e-4], dims="f0", name="f0", attrs={"long_name": "physics.f0"})
    advice = recommend(xr.concat([table(), harder], f0), 0.05)
    assert "For f0 = 0.0001: use dt = 1 min, with error 0.04." in advice.sentences


def test_without_a_tolerance_it_lies_just_above_the_floor():
    advice = recommend(table(error=[0.08, 0.09, 0.2]))
    assert (advice.tolerance, advice.best) == (0.1, {"dt": 120})
    assert recommend(table(status=["failed"] * 3)).best is None


def test_bad_input_is_refused(tmp_path):
    xr.Dataset().to_netcdf(tmp_path / "other.nc")
    (tmp_path / "text.nc").write_text("text")
    for arguments, message in [
        ((tmp_path,), "comparison.nc: no such file"),
        ((tmp_path / "other.nc",), "is not the comparison"),
        ((tmp_path / "text.nc",), "cannot be read"),
        ((table(), np.nan), "tolerance: expected a number above 0"),
        ((table(), 0.1, "eror"), "did you mean 'error'"),
    ]:
        with pytest.raises(InputError, match=message):
            recommend(*arguments)
