"""The assimilation section through the comparison, the report and the commands."""

import numpy as np
import pytest
import xarray as xr
from ruamel.yaml import YAML

from modesplit.errors import InputError
from modesplit_ensemble import open_ensemble, plots

HEADINGS = ("Assimilation", "Sensitivity in time", "Sensitivity to the start")
FITTED = {"background_error": 0.5, "iterations": 4, "observation_count": 50}


def headings_in(workspace):
    page = (workspace.results / "report.html").read_text("utf-8")
    return [heading for heading in HEADINGS if f">{heading}</h2>" in page]


def test_members_of_any_length_and_outcome_are_compared(workspace):
    sweep = {"time.dt": [0.25, 0.5, 2], "assimilation.iterations": [0, 2]}
    comparison = workspace.write_oscillation(
        time={"end": 8}, assimilation=FITTED, sweep=sweep, analysis={"predict": False}
    ).collect()
    assert comparison.status.sel(iterations=2).values.tolist() == ["ok", "ok", "unstable"]
    assert comparison.cost_function.count("iteration").values.tolist() == [[1, 3], [1, 3], [0, 0]]
    own = comparison.sel(dt=0.5, iterations=2)
    with xr.open_dataset(workspace.results / f"members/{own.member.item()}.nc") as member:
        for name in ("time_adjoint", "sensitivity_trace"):
            np.testing.assert_array_equal(own[name][:16], member[name])
        for name in ("analysis_error", "real_part_sensitivity"):
            assert own[name] == member[name]
    assert headings_in(workspace) == [*HEADINGS[:2]]
    drawn = plots.minimisation(own).axes[0].lines[0], plots.sensitivity(own).axes[0].lines[0]
    np.testing.assert_array_equal(drawn[0].get_ydata(), own.cost_function)
    np.testing.assert_array_equal(drawn[1].get_ydata(), own.sensitivity_trace)
    assert "sensitivity_noise" in (workspace.results / "summary.csv").read_text()


@pytest.mark.verify
def test_deviations_by_field_can_be_swept(workspace):
    sweep = {"assimilation.background_error": [{"real_part": 1}, {"imaginary_part": 2}, None]}
    comparison = workspace.write_oscillation(sweep=sweep, analysis={"predict": False}).collect()
    assert comparison.real_part_sensitivity.notnull().values.tolist() == [True, False, False]
    assert comparison.analysis_error.notnull().values.tolist() == [True, True, False]


def test_experiment_in_which_no_point_has_an_adjoint_is_refused(workspace):
    workspace.write(assimilation=FITTED, precision="float32")
    with pytest.raises(InputError, match=r"tiny\.yaml: .*precision: float32 has no adjoint"):
        workspace.ensemble()


@pytest.mark.verify
def test_commands_fit_a_files_observations_on_several_grids(workspace):
    rows = [f"{600 * n};{9 * n + 4},5;{50 - 7 * n};0,{n + 1}" for n in range(8)]
    table = workspace.path / "gauges.csv"
    table.write_text("\n".join(["Gauges", "", "time;x (km);y (km);ssh", *rows]))
    document = {
        "grid": {"nx": 8, "ny": 6, "nz": 1},
        "domain": {"lx": "80 km", "ly": "60 km", "depth": 10, "x_boundary": "wall"},
        "time": {"dt": 600, "end": 3600},
        "output": {"interval": 1800, "variables": ["v"]},
        "assimilation": {
            "background_error": {"eta": 0.3, "u": 0.1},
            "observations": table.name,
            "observation_error": 0.01,
            "iterations": 3,
        },
        "sweep": {"grid.nx": [8, 16], "grid.staggering": ["A", "C"], "grid.nz": [1, 2]},
    }
    YAML().dump(document, workspace.file)
    checked = " ".join(workspace.modesplit("check", "--no-predict").split())
    assert "4 points skipped: grid.nz: 2 has no adjoint" in checked
    assert "1 outside the window (0 to 3600 s), in line 11" in checked
    assert "1 outside the window" in workspace.modesplit("run", "-o", "one.nc")
    workspace.modesplit("ensemble")
    results = open_ensemble(workspace.results)
    own = results.sel(nx=8, staggering="C", nz=1)
    with xr.open_dataset(workspace.path / "one.nc") as single:
        np.testing.assert_array_equal(own.eta_sensitivity, single.eta_sensitivity)
        np.testing.assert_array_equal(own.cost_function, single.cost_function)
        faces = single.u_sensitivity.to_numpy()
        np.testing.assert_allclose(own.u_sensitivity, (faces[..., 1:] + faces[..., :-1]) / 2)
    assert np.isfinite(results.sel(nz=1)[["v", "eta_sensitivity"]].to_dataarray()).all()
    assert (results.observations_left_out.sel(nz=1) == 1).all()
    assert headings_in(workspace) == [*HEADINGS]
    assert plots.fields(results, "eta_sensitivity").axes

    times = workspace.member_times()
    workspace.snakemake("--configfile", workspace.file.name)
    assert workspace.member_times() == times
    table.write_text(table.read_text().replace("0,1", "0,15"))
    workspace.snakemake("--configfile", workspace.file.name)
    assert (workspace.comparison().member != results.member).sel(nz=1).all()
