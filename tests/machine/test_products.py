"""A comparison, summary, overview or report that is not whole is made again."""

# ruff: noqa: F811
import os

import pytest
from tests.ensemble.test_damage import copy  # noqa: F401

from modesplit_ensemble.execution import stale_results

NAMES = ["comparison.nc", "summary.csv", "overview.png", "report.html"]


@pytest.fixture(scope="module")
def original(new_workspace):
    workspace = new_workspace().write_oscillation(sweep={"time.dt": [0.05, 0.1]})
    workspace.collect()
    return workspace


def is_due(workspace):
    ensemble = workspace.ensemble()
    (stamp := ensemble.folder.stamp(ensemble.fingerprint)).touch()
    foreseen = stale_results.files_to_redo(ensemble, stamp) == [stamp]
    stale_results.discard_what_is_unsound(ensemble, stamp)
    assert foreseen != stamp.exists()
    return foreseen


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_any_damage_makes_the_products_due(copy, name, capsys):
    assert not is_due(copy)
    content = (path := copy.results / name).read_bytes()
    without_a_line = content[: content.rindex(b"\n", 0, -1) + 1]
    for damaged in (b"", content[:-1], without_a_line, content[:-8] + b"\1" * 8):
        path.write_bytes(damaged)
        assert is_due(copy)
        assert f"{name}: damaged" in capsys.readouterr().err
    path.unlink()
    assert is_due(copy)
    path.write_bytes(content)
    assert not is_due(copy)
    (copy.results / "checksums" / f"{name}.json").unlink()
    assert is_due(copy)


@pytest.mark.verify
def test_the_command_mends_a_truncated_comparison_and_runs_no_member(copy, original):
    assert not is_due(copy)
    before = copy.member_times()
    os.truncate(copy.results / "comparison.nc", 5000)
    assert "comparison.nc: damaged" in copy.modesplit("ensemble", "--cores", 1)
    assert copy.member_times() == before
    copy.assert_same_results(original)
    assert "Nothing to be done" in copy.modesplit("ensemble", "--cores", 1)
