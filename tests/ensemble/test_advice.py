"""`recommend`, on real sweeps whose answer theory gives, and on tables made for each rule."""

import json

import numpy as np
import pytest
import xarray as xr
from tests.ensemble.made_up import made_up

from modesplit.errors import InputError
from modesplit_ensemble import recommend
from modesplit_ensemble.advice.by_tolerance import TOLERANCE, ladder, offered_measures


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
    assert recommend(workspace.results, 2e-3).best == {"stepper": "rk4", "dt": 0.1}
    loose = recommend(workspace.results, 2e-3, allow="growing")  # |A|² = 1 + (ωΔt)⁴/4 for Heun.
    assert loose.best == {"stepper": "rk2", "dt": 0.1}
    assert len(loose.qualifying) == 6
    assert recommend(workspace.results / "comparison.nc", 1e-6).best == {
        "stepper": "rk4",
        "dt": 0.1,
    }
    assert {"stepper": "rk2", "dt": 0.025} not in loose.front
    assert loose.front[-1] == {"stepper": "rk4", "dt": 0.025}
    only_rk2 = workspace.comparison().sel(stepper="rk2")
    assert recommend(only_rk2, 1e-3, allow=["growing"]).best == {"dt": 0.05}
    refusal = recommend(only_rk2, 1e-3)
    assert refusal.best is None
    assert "(RK2) at dt = 0.05 s" in refusal.answer[0]
    assert "--allow growing" in refusal.answer[0]
    output = workspace.command("modesplit", "recommend", "results/tiny", "--tolerance", "1e-12")
    assert output.startswith("No member meets")
    assert "nearest is fourth-order Runge-Kutta (RK4) at dt = 0.025 s" in output


def test_a_run_that_was_too_short_to_blow_up_is_passed_over(workspace):
    """Euler grows by (ωΔt)²/2 = 0.005 a step, and is only 5% off after ten."""
    workspace.write_oscillation(
        parameters={"frequency": 1},
        sweep={"time.stepper": ["euler", "rk3"]},
        analysis={"predict": False},
    ).collect()
    advice = recommend(workspace.results, 0.1)
    assert advice.qualifying == [{"stepper": "rk3"}]
    assert "its amplitude grew by 0.005 a step" in str(advice)
    assert recommend(workspace.results, 0.1, allow="growing").best == {"stepper": "rk3"}
    comparison = workspace.comparison()
    assert comparison["status"].values.tolist() == ["ok", "ok"]
    assert comparison["warning"].values.tolist() == ["its amplitude grew by 0.005 a step", ""]


def test_the_answer_states_what_was_run_and_passes_over_unfiltered_leapfrog(workspace):
    sweep = {"time.filter": ["none", "ra"], "grid.staggering": ["A", "C"]}
    workspace.write(physics={"linear": True}, time={"dt": "10 min", "gamma": 0.05}, sweep=sweep)
    comparison = workspace.collect()
    fixed = json.loads(comparison.attrs["settings"])
    assert (fixed["case"], fixed["time"]["end"]) == ("geostrophic_adjustment", 4 * 3600)
    assert fixed["grid"]["nx"] == 8
    assert "staggering" not in fixed["grid"]
    assert "filter" not in fixed["time"]
    advice = recommend(comparison, 10)
    assert advice.recommended == [{"filter": "ra", "staggering": grid} for grid in "AC"]
    assert len(advice.answer) == 4
    for words in (
        "leapfrog with the Robert-Asselin filter (gamma = 0.05) at dt = 10 min",
        "geostrophic_adjustment on 8 x 8 x 2 cells, each 4 h long, with the linear equations",
        "does not cover nonlinear flows",
        f"{comparison['barotropic_error'].sel(advice.recommended[1]).item():.2g} on the C grid",
    ):
        assert words in " ".join(advice.answer)
    assert "2 members with unfiltered leapfrog, because nothing damps" in str(advice)
    assert recommend(comparison, 10, allow=["undamped", "growing"]).best["filter"] == "none"


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"max_stable_dt": [200.0] * 3, "limiting_process": ["rotation"] * 3}, "(rotation)"),
        ({"blow_up_dt": [200.0] * 3, "max_stable_dt": [150.0] * 3}, "past the blow-up at 3.33 min"),
        ({"warning": ["", "", "salinity fell to -8"]}, "salinity fell to -8"),
        ({"undamped_computational_mode": [False, False, True]}, "--allow undamped"),
        ({"computational_amplification": [0.8, 0.8, 1.0]}, "--allow undamped"),
        ({"grows_at_any_dt": [False, False, True]}, "--allow growing"),
        ({"searched_max_stable_dt": [200.0] * 3}, "found by running"),
        ({"predicted_growth": [0, 0, 1e-3]}, "predicted to grow by 0.001"),
        ({"growth_rate": [0, 0, 1e-5]}, "grew by 0.0024"),
        ({"time_error": [0.001, 0.002, 0.06]}, "partly cancel"),
        ({"grid_error": [0.01, 0.01, 0.06]}, "partly cancel"),
        ({"status": ["ok", "ok", "unstable"]}, "dt = 4 min blew up"),
    ],
)
def test_each_reason_to_distrust_the_cheapest_member_is_heeded_and_named(columns, words):
    assert recommend(table(), 0.05).best == {"dt": 240}
    advice = recommend(table(**columns), 0.05)
    assert advice.sentences[0].startswith("Use dt = 2 min,")
    assert words in str(advice)
    # A member whose parts cancel is sound, and stands on the front at the larger part.
    cancelling = [{"dt": 240}] if "cancel" in words else []
    assert advice.front == [*cancelling, {"dt": 120}, {"dt": 60}]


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
    assert advice.recommended == [{"f0": 0, "dt": 240}, {"f0": 1e-4, "dt": 60}]
    assert "for f0 = 0.0001, use dt = 1 min, which has error 0.04" in advice.answer[0]


def test_each_staggering_gets_its_own_answer_and_the_grids_are_contrasted():
    """The made-up waves have ω = c sin(kΔx) on the A grid, and 2c sin(kΔx/2) on the C grid."""
    comparison = made_up({"time.dt": [300.0, 600.0, 1200.0], "grid.staggering": ["A", "C"]})
    angle, stride = comparison["cell_wavenumber"], comparison["max_stable_dt"] / 2000
    comparison["group_velocity"] = np.cos(angle * stride).broadcast_like(comparison.wave_frequency)
    comparison["exact_group_velocity"] = xr.ones_like(comparison["group_velocity"])
    comparison["computational_amplification"] *= 0
    advice = recommend(comparison)
    assert advice.recommended == [{"dt": 1200, "staggering": "A"}, {"dt": 600, "staggering": "C"}]
    assert "by stability on the C grid (dt = 20 min blew up)" in advice.answer[2]
    # At 8 cells, sin(π/4)/(π/4) = 0.900 and sin(π/8)/(π/8) = 0.974; at 2 cells, 2/π = 0.64.
    assert "10% too slow on the A grid and 2.6% too slow on the C grid" in advice.details[0]
    assert "64% of the true one on the C grid" in advice.details[1]
    assert "On the A grid, waves under 4 cells long carry energy the wrong way" in advice.details[1]
    assert "On the C grid, waves" not in advice.details[1]


@pytest.mark.parametrize("scale", [1e-6, 1, 1e3])
def test_the_default_tolerance_is_the_same_whatever_the_errors(scale):
    advice = recommend(table(error=scale * np.array([0.08, 0.09, 0.2])))
    best = {1e-6: {"dt": 240}, 1: {"dt": 120}, 1e3: None}[scale]
    assert (advice.tolerance, advice.best) == (0.1, best)


def test_a_grid_that_misses_the_tolerance_is_named_as_the_cause():
    coarse = table(error=[0.3] * 3, grid_error=[0.3] * 3, time_error=[0.01, 0.05, 0.2])
    advice = recommend(coarse)
    assert advice.best is None
    assert "the grid alone gives an error of 0.3" in advice.answer[0]
    assert "keeps to the tolerance is dt = 2 min" in advice.answer[0]
    assert recommend(table(status=["failed"] * 3)).best is None


def test_another_measure_is_explained_by_its_own_numbers():
    comparison = table(energy_drift=[-0.001, -0.003, -0.2], grid_error=[0.777] * 3)
    advice = recommend(comparison, 0.005, "energy_drift")
    assert advice.best == {"dt": 120}
    assert "energy_drift 0.003" in advice.answer[0]
    assert "0.777" not in str(advice)
    grids = xr.DataArray(["A", "C"], dims="staggering", attrs={"long_name": "grid.staggering"})
    other = table(energy_drift=[0.002] * 3, grid_error=[0.777] * 3, member=list("def"))
    both = xr.concat([comparison, other], "staggering").assign_coords(staggering=grids)
    advice = recommend(both, 1e-4, "energy_drift")
    assert advice.answer[0].startswith("No member meets the tolerance of 0.0001: on the A grid")
    assert "energy_drift at 0.001 on the A grid and 0.002 on the C grid" in advice.details[0]
    assert "0.78" not in str(advice)


def chaotic(change, half_width):
    """The shortest step is the baseline."""
    change, half_width = np.array(change), np.array(half_width)
    return table(
        decorrelated=[True] * 3,
        growth_rate=[0, 3e-7, 6e-7],
        steps=[4000, 2000, 1000],
        is_baseline=[True, False, False],
        baseline=["dt 60"] * 3,
        energy=1 + change,
        energy_change=change,
        energy_change_low=change - half_width,
        energy_change_high=change + half_width,
        energy_change_noise=half_width / 2,
    ).assign_attrs(judged="energy")


def test_runs_that_have_parted_are_ranked_by_no_pointwise_error():
    advice = recommend(table(decorrelated=[True] * 3), 0.05)
    assert (advice.best, advice.front) == (None, [])
    assert "statistics" in advice.answer[0]
    for measure in (None, "error", "time_error"):
        advice = recommend(chaotic([0, 0.01, 0.3], [0, 0.05, 0.05]), measure=measure)
        assert (advice.measure, advice.best) == ("energy", {"dt": 120})
    assert "+1% in energy (95% confidence interval -4% to +6%)" in advice.answer[0]
    assert "costs 50% less" in advice.answer[0]


def test_a_cheaper_scheme_is_not_the_same_until_its_whole_interval_is_within_the_tolerance():
    advice = recommend(chaotic([0, 0.01, 0.0], [0, 0.05, 0.2]))
    assert advice.best == {"dt": 120}
    assert "too few replicas: about" in advice.answer[2]
    assert recommend(chaotic([0, 0.01, 0.0], [0, 0.05, 0.2]), 0.25).best == {"dt": 240}


@pytest.mark.parametrize(
    "comparison",
    [
        made_up(
            {
                "time.dt": [300.0, 1200.0],
                "time.filter": ["none", "ra"],
                "grid.staggering": ["A", "C"],
            }
        ),
        table(error=[0.3] * 3, grid_error=[0.3] * 3, time_error=[0.01, 0.05, 0.2]),
        chaotic([0, 0.01, 0.0], [0, 0.05, 0.2]),
    ],
)
def test_the_ladder_gives_what_recommend_does_at_every_tolerance(comparison):
    measure = offered_measures(comparison)[0]
    rungs = ladder(comparison, measure)
    assert len(rungs) > 2
    for tolerance in [*np.geomspace(1e-3, 1, 13), *(rung.least for rung in rungs[1:])]:
        rung = [rung for rung in rungs if rung.least <= tolerance][-1]
        advice = recommend(comparison, tolerance, measure)
        assert (rung.recommended, rung.best) == (advice.recommended, advice.best)
        assert [own.replace(TOLERANCE, f"{tolerance:g}") for own in rung.answer] == advice.answer


def test_bad_input_is_refused(tmp_path):
    xr.Dataset().to_netcdf(tmp_path / "other.nc")
    (tmp_path / "text.nc").write_text("text")
    for arguments, message in [
        ((tmp_path,), "comparison.nc: no such file"),
        ((tmp_path / "other.nc",), "is not the comparison"),
        ((tmp_path / "text.nc",), "cannot be read"),
        ((table(), np.nan), "tolerance: expected a number above 0"),
        ((table(), 0.1, "eror"), "did you mean 'error'"),
        ((table(), 0.1, None, "all"), "allow: expected undamped or growing, got 'all'"),
    ]:
        with pytest.raises(InputError, match=message):
            recommend(*arguments)
