"""What must hold for each production scheme, on both grids, in a rough and forced sea."""

import numpy as np
import pytest
import xarray as xr
from tests.analysis.test_search import CASES, OPTIONS
from tests.driver.test_checkpoints import Run, check_restarts
from tests.ranks.test_same_bits import assert_same

import modesplit
from modesplit.analysis.prediction import predict
from modesplit.analysis.search import search
from modesplit.configuration.experiment import load
from modesplit.driver.simulation import Simulation
from modesplit.schemes.production import SCHEMES

# The records cut a step short, which makes a multistep scheme start again.
UNEVEN_STEPS = {"interval": 730}
CELL_AREA = 2e3 * 3e3
every_scheme = pytest.mark.parametrize(
    ("name", "grid"), [(name, grid) for name in SCHEMES for grid in "AC"]
)


@pytest.fixture
def sea(coast):
    def build(name, grid, *size, end=2000, **sections):
        return coast(
            *size,
            grid={"staggering": grid},
            domain={"y_boundary": "wall"},
            physics={"bottom_drag": 3e-3},
            time={"scheme": name, "end": end},
            **sections,
        )

    return build


def with_salt_and_even_warmth(settings, folder):
    """Salt stratifies the sea, and nothing heats it. Rain falls at the sea's own temperature."""
    start, forcing = (xr.load_dataset(settings[key]["file"]) for key in ("initial", "forcing"))
    start["salinity"] = 38 - start.temperature / 4
    start["temperature"] = 17.3 + 0 * start.temperature
    start.to_netcdf(folder / "start.nc")
    forcing.drop_vars("heat_flux").to_netcdf(folder / "forcing.nc")
    files = {"initial": "start.nc", "forcing": "forcing.nc"}
    return settings | {key: {"file": str(folder / file)} for key, file in files.items()}


def total(content):
    return CELL_AREA * content.sum(("z", "y", "x")).values


@pytest.mark.slow
@every_scheme
def test_volume_and_heat_change_only_by_what_is_supplied(sea, name, grid):
    settings = sea(name, grid, output=UNEVEN_STEPS)
    history = modesplit.run(settings)
    assert history.status == "ok"
    rain = CELL_AREA * float(xr.load_dataset(settings["forcing"]["file"]).freshwater_flux.sum())
    volume = total(history.thickness)
    assert volume == pytest.approx(volume[0] + rain * history.time.values, rel=1e-12)
    physics = load(settings).physics
    heat = physics.rho0 * physics.heat_capacity * total(history.thickness * history.temperature)
    assert abs(history.heat_supplied[-1]) > 1e-9 * heat[0]
    assert heat == pytest.approx(heat[0] + history.heat_supplied.values, rel=1e-12)


@pytest.mark.slow
@every_scheme
def test_salt_is_conserved_and_an_even_temperature_stays_even(sea, tmp_path, name, grid):
    history = modesplit.run(
        with_salt_and_even_warmth(sea(name, grid, output=UNEVEN_STEPS), tmp_path)
    )
    assert history.status == "ok"
    assert abs(history.salinity[-1] - history.salinity[0]).max() > 0.01
    salt = total(history.thickness * history.salinity)
    assert salt == pytest.approx(salt[0], rel=1e-12)
    assert abs(history.temperature / 17.3 - 1).max() < 1e-12


@pytest.mark.slow
@every_scheme
def test_restarts_change_no_bit(sea, tmp_path, name, grid):
    settings = sea(name, grid, end=1000, checkpoint={"interval": 1}, output={"interval": 830})
    check_restarts(Run(tmp_path / "run.nc"), settings)


@pytest.mark.parametrize(
    ("ranks", "size"),
    [
        pytest.param(2, (13, 11), marks=pytest.mark.slow),
        pytest.param(4, (70, 66), marks=pytest.mark.verify),
    ],
)
def test_ranks_change_no_bit(sea, run_on, tmp_path, ranks, size):
    """With 30 substeps the wide halo is renewed on the way. The larger grid is wider than it.

    Ranks cannot share MITgcm's implicit surface, so its other ingredients go with a sub-cycle.
    """
    surface = {"method": "split_explicit", "substeps": 30}
    experiments = {
        f"{name}_{grid}": sea(name, grid, *size, end=500, free_surface=surface)
        for name in SCHEMES
        for grid in "AC"
    }
    run_on(ranks, tmp_path, experiments)
    for name, settings in experiments.items():
        assert assert_same(tmp_path / f"{name}.nc", settings).status == "ok", name


@pytest.mark.verify
@every_scheme
def test_threads_change_no_bit(sea, name, grid):
    settings = sea(name, grid, 70, 66, end=500)
    assert Simulation(load(settings), 3).stepper.state.tiling.lanes == 3
    one, *more = (modesplit.run(settings, threads=threads) for threads in (1, 2, 3))
    assert one.status == "ok"
    for other in more:
        for field in ("eta", "u", "v", "temperature"):
            assert other[field].values.tobytes() == one[field].values.tobytes()


@pytest.mark.verify
@every_scheme
@pytest.mark.parametrize("case", ["internal_wave", "adjustment", "fixed_substeps"])
def test_the_prediction_is_within_two_percent_of_the_search(case, name, grid, record_property):
    settings = load(CASES[f"{case}-{grid}"] | {"time": {"scheme": name}})
    predicted = predict(settings, [], OPTIONS)[0]["max_stable_dt"]
    searched = search(settings, OPTIONS, None)
    record_property("limits", (predicted, searched))
    assert 0 < searched < np.inf
    assert predicted == pytest.approx(searched, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("name", SCHEMES)
def test_a_step_that_wrecks_the_state_ends_the_run_as_unstable(name):
    """To find where the growth began, the last step is taken again as a forward one."""
    history = modesplit.run(
        {
            "case": "geostrophic_adjustment",
            "grid": {"nx": 6, "ny": 5, "nz": 2},
            "physics": {"horizontal_viscosity": 1e14},
            "time": {"scheme": name, "dt": 100, "end": 10_000},
            "output": {"interval": 10_000},
        }
    )
    assert history.status == "unstable"
    assert " at x = " in history.reason
