"""The first release's results open, get their advice and their report, and stay as they were."""

import json
import shutil
from pathlib import Path
from unittest.mock import patch

import pytest
import xarray as xr

from modesplit.cases import CASES
from modesplit.errors import InputError
from modesplit.system.first_release import CODE_HASH
from modesplit_ensemble import open_ensemble, recommend
from modesplit_ensemble.results.whole_histories import read_measures

FOLDER = Path("results/finished")


def stored_files():
    return {path: path.read_bytes() for path in FOLDER.rglob("*") if path.is_file()}


def test_an_old_comparison_gains_what_its_members_tell(released):
    stored, opened = xr.load_dataset(FOLDER / "comparison.nc"), open_ensemble(FOLDER)
    blown_up = stored.status == "unstable"
    assert blown_up.sel(dt=4).all()
    assert (stored.tracer_drift.sel(dt=4) == 0).all()
    xr.testing.assert_identical(opened.tracer_drift, stored.tracer_drift.where(~blown_up))
    xr.testing.assert_identical(opened.error, stored.error)

    settings = json.loads(opened.settings)
    assert (settings["case"], settings["grid"]["nx"], settings["time"]["end"]) == (
        "transport",
        8,
        120,
    )
    assert not {"dt", "filter"} & settings["time"].keys()
    short = opened.sel(dt=0.25)
    assert short.scheme_description.values.tolist() == [
        "unfiltered leapfrog",
        "leapfrog with the Robert-Asselin filter (gamma = 0.1)",
    ]
    assert short.undamped_computational_mode.values.tolist() == [True, False]
    assert all(CODE_HASH in text for text in opened.code_history.values.flat)
    assert not opened.decorrelated.any()
    assert "warning" in opened


def test_old_results_get_their_advice(released):
    answer = " ".join(recommend(FOLDER, tolerance=10).answer)
    assert "Robert-Asselin filter (gamma = 0.1)" in answer
    assert "the case transport" in answer
    assert read_measures("results/chaos").decorrelated.all()


@patch.dict(CASES)  # It restores the order of the cases too.
def test_a_comparison_whose_plug_in_is_gone_still_opens(released):
    del CASES["transport"]
    comparison = read_measures(FOLDER)
    assert json.loads(comparison.settings)["case"] == "transport"
    assert comparison.scheme_description.sel(dt=4, filter="none") == "unfiltered leapfrog"


@pytest.mark.slow
def test_report_draws_old_results_and_changes_nothing_else(released, command):
    Path("finished.yaml").unlink()
    before = stored_files()
    command("report", FOLDER)
    after = stored_files()
    page = after.pop(FOLDER / "report.html").decode()
    assert after.pop(FOLDER / "overview.png").startswith(b"\x89PNG")
    assert after.items() >= before.items()
    assert {path.parent.name for path in after.keys() - before.keys()} == {"checksums"}
    assert "Robert-Asselin" in page

    shutil.rmtree(FOLDER / "members")
    assert "shows no fields" in command("report", FOLDER / "comparison.nc")
    assert (FOLDER / "report-with-fields.html").read_text("utf-8") == page
    assert len((FOLDER / "report.html").read_text("utf-8")) < len(page)


def test_report_names_a_folder_without_results(released, command):
    with pytest.raises(InputError, match=r"comparison\.nc: no such file"):
        command("report", "results/own_stepper")
