"""4D-Var beside theory, its twin experiments, and what it refuses."""

import numpy as np
import pytest
from tests.adjoint.support import LORENZ, OCEAN, TRANSPORT, settings_of

import modesplit
from modesplit.assimilation.covariance import Covariance
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import resolve
from modesplit.errors import InputError, StoppedError
from modesplit.runs.execution import run_to_file
from modesplit.runs.identity import checkpoint_key, run_key
from modesplit.runs.planning import reference_settings, skip_reason

EDDIES = {
    "grid": {"nx": 12, "ny": 12, "nz": 1},
    "domain": {"lx": 600e3, "ly": 600e3, "depth": 20},
    "physics": {"f0": 1e-4},
    "time": {"dt": 900, "end": 14400},
    "assimilation": {
        "background_error": {"eta": 0.1, "u": 0.05, "v": 0.05},
        "correlation_length": "100 km",
        "iterations": 40,
    },
}
FITTED = {"background_error": 0.5}


@pytest.mark.parametrize(
    "settings",
    [
        settings_of(LORENZ, assimilation=FITTED),
        settings_of(TRANSPORT, assimilation=FITTED | {"correlation_length": 1.5}),
        pytest.param(settings_of(EDDIES), marks=pytest.mark.verify),
        pytest.param(settings_of(EDDIES, grid={"staggering": "A"}), marks=pytest.mark.verify),
    ],
    ids=["lorenz", "transport", "C", "A"],
)
def test_twin_cuts_the_initial_error_tenfold(settings):
    run = modesplit.run(settings)
    assert run.status == "ok"
    assert run.analysis_error < run.background_error / 10
    assert (np.diff(run.cost_function) <= 0).all()
    # The same, from the run's own first record.
    covariance = Covariance(problem_of(settings))
    guess = modesplit.run(settings.model_dump(exclude={"assimilation"}))
    for name, truth in covariance.increments(covariance.draw(0)).items():
        moved = (run[name] - guess[name]).isel(time=0).to_numpy()
        np.testing.assert_allclose(moved, run[f"{name}_increment"], atol=1e-14)
        assert np.linalg.norm(moved - truth) < np.linalg.norm(truth) / 10


def test_linear_fit_is_the_best_linear_unbiased_estimate(tmp_path):
    """Under Euler, y′ = −y shrinks by 0.9 a step, and 0.25 lies halfway between two levels."""
    (tmp_path / "seen.csv").write_text("time,value,error\n0,1.5,0.2\n0.25,2,0.1\n1,0.3,0.4\n")
    time = {"dt": 0.1, "end": 1, "stepper": "euler", "stiff": "explicit"}
    section = FITTED | {"observations": tmp_path / "seen.csv"}
    run = modesplit.run({"case": "relaxation", "time": time, "assimilation": section})
    operator = np.array([1, (0.9**2 + 0.9**3) / 2, 0.9**10]) / [0.2, 0.1, 0.4]
    departures = np.array([1.5 / 0.2, 2 / 0.1, 0.3 / 0.4]) - operator
    increment = operator @ departures / (1 / 0.5**2 + operator @ operator)
    assert float(run.value[0]) == pytest.approx(1 + increment, rel=1e-6)
    assert float(run.cost_function[0]) == pytest.approx(departures @ departures / 2, rel=1e-12)
    assert float(run.value_sensitivity) == pytest.approx(-0.5 * operator @ departures, rel=1e-12)
    np.testing.assert_allclose(run.background_departure, departures, rtol=1e-12)
    assert "analysis_error" not in run


@pytest.mark.verify
@pytest.mark.parametrize("boundary", ["periodic", "wall"])
def test_one_observation_spreads_as_the_gaussian(boundary, tmp_path):
    """With equal errors, half of the departure is taken up. It lies on a u point near an edge."""
    (tmp_path / "seen.csv").write_text("time,x (km),y (km),u\n0,50,275,0.2\n")
    section = {"observations": tmp_path / "seen.csv", "observation_error": 0.05}
    settings = settings_of(
        EDDIES,
        assimilation=section | {"correlation_length": 70e3},
        domain={"x_boundary": boundary},
        time={"end": 900},
    )
    moved = modesplit.run(settings).u_increment.squeeze()
    along = abs(moved.x_f - 50e3)
    along = np.minimum(along, 600e3 - along) if boundary == "periodic" else along
    expected = 0.1 * np.exp(-((moved.y - 275e3) ** 2 + along**2) / (2 * 70e3**2))
    free = slice(None) if boundary == "periodic" else slice(1, -1)
    assert abs(moved - expected).isel(x_f=free).max() < 2e-4


def test_twins_truth_is_the_same_on_a_finer_grid():
    fields = []
    for cells in (15, 45):
        covariance = Covariance(problem_of(settings_of(EDDIES, grid={"nx": cells, "ny": cells})))
        fields.append(covariance.increments(covariance.draw(3))["eta"])
    np.testing.assert_allclose(fields[0], fields[1][1::3, 1::3], atol=1e-14)


def test_noise_is_that_of_the_computational_mode():
    """One kick at the end reaches every second level. Half of it flips: 1/2 over √(1/2)."""
    document = {
        "case": "oscillation",
        "parameters": {"frequency": 0},
        "time": {"dt": 1, "end": 104},
        "assimilation": FITTED | {"observation_interval": [104], "iterations": 0},
    }
    none, ra, rk4 = (
        float(modesplit.run(settings_of(document, time=scheme)).sensitivity_noise)
        for scheme in ({"filter": "none"}, {"filter": "ra"}, {"stepper": "rk4"})
    )
    assert none == pytest.approx(0.5**0.5, rel=1e-12)
    assert rk4 < 1e-14 < ra < none / 5


@pytest.mark.parametrize(
    ("document", "changes", "key"),
    [
        (OCEAN, {"grid": {"nz": 2}}, "grid.nz: 2"),
        (OCEAN, {"physics": {"linear": True}}, "physics.linear: true"),
        (OCEAN, {"physics": {"smagorinsky": 0.2}}, "physics.smagorinsky"),
        (OCEAN, {"free_surface": {"method": "rigid_lid"}}, "free_surface.method: rigid_lid"),
        (OCEAN, {"free_surface": {"method": "semi_implicit"}}, "free_surface.method"),
        (OCEAN, {"advection": {"tracer": "superbee"}}, "advection.tracer: superbee"),
        (OCEAN, {"advection": {"momentum": "weno5"}}, "advection.momentum: weno5"),
        (OCEAN, {"time": {"mass_fixer": True}}, "time.mass_fixer"),
        (OCEAN | {"precision": "float32"}, {}, "precision: float32"),
        (LORENZ, {"time": {"courant": 0.5}}, "time.courant"),
        ({"case": "eady"}, {}, "case: eady"),
    ],
)
def test_set_up_without_an_adjoint_is_refused_by_name(document, changes, key):
    with pytest.raises(InputError, match=f"{key}.* has no adjoint"):
        modesplit.run(settings_of(document, assimilation=FITTED, **changes))


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"iterations": 5}, "assimilation.background_error: is needed"),
        ({"background_error": {"etta": 1}}, "'etta' is not a field.*did you mean 'eta'"),
        ({"background_error": {"eta": 0}}, "assimilation.background_error: 'eta': must be above"),
        ({"background_error": {}}, "at least one field"),
        (FITTED | {"observation_error": {"w": 1}}, "observation_error: 'w' is not a field"),
        (FITTED | {"observation_interval": "2 days"}, "observation_interval: needs times"),
        (FITTED | {"observation_count": 1e9}, "MODESPLIT_MAX_OBSERVATIONS"),
        (FITTED | {"observations": "absent.csv"}, r"absent.csv \(assimilation.obs.*no such file"),
    ],
)
def test_bad_section_is_named(section, message):
    with pytest.raises(InputError, match=message):
        modesplit.run(OCEAN | {"assimilation": section})


def test_unstable_first_guess_is_an_unstable_run():
    run = modesplit.run(settings_of(LORENZ, time={"dt": 0.5, "end": 20}, assimilation=FITTED))
    assert (run.status, "cost_function" in run) == ("unstable", False)


def test_unstable_truth_is_an_unstable_run():
    run = modesplit.run(settings_of(EDDIES, assimilation={"background_error": {"eta": 100}}))
    assert run.status == "unstable"
    assert run.reason.startswith("in the twin's true run")


def test_stop_is_heeded_during_the_minimisation_and_leaves_no_file(tmp_path):
    answers = iter([False] * 200)
    with pytest.raises(StoppedError, match="minimisation"):
        run_to_file(
            settings_of(LORENZ, assimilation=FITTED),
            tmp_path / "run.nc",
            stop=lambda: next(answers, True),
        )
    assert not [*tmp_path.iterdir()]


def test_identity_follows_the_files_content_and_the_window(tmp_path):
    def settings(name, value, **changes):
        (tmp_path / name).write_text(f"time,lorenz_x,error\n0.1,{value},1\n")
        section = FITTED | {"observations": tmp_path / name} | changes
        return settings_of(LORENZ, assimilation=section)

    first = run_key(settings("a.csv", 1))
    assert first == run_key(settings("b.csv", 1, seed=4))
    assert first != run_key(own := settings("a.csv", 22))
    assert checkpoint_key(own) != checkpoint_key(own.changed(time={"end": 0.6}))
    assert resolve(own.model_dump(mode="json")) == own


@pytest.mark.parametrize("document", [LORENZ, TRANSPORT, OCEAN])
def test_reference_run_has_an_adjoint_too(document):
    reference = reference_settings(settings_of(document, assimilation=FITTED), 0.01)
    assert reference.assimilation.is_on
    assert skip_reason(reference) is None
