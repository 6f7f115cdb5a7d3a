"""Our rules among a user's own, which behave as Snakemake documents."""

import re
import shutil
import signal
from base64 import urlsafe_b64encode
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from modesplit.errors import InputError
from modesplit_ensemble.workflow.command_line import read_requests

EXAMPLE = Path(__file__).parents[2] / "examples" / "two_experiments"
SNAKEFILE = """
from modesplit_ensemble.rules import RULES

EXPERIMENTS = ["tiny.yaml"]

include: RULES

onerror:
    print("the user's handler ran")

rule table:
    input: "results/tiny/summary.csv"
    output: "table.csv"
    params: title=config.get("title", "first")
    shell: "(echo {params.title}; cat {input}) > {output}"

rule half:
    input: "results/tiny/comparison.nc"
    output: "half.txt", update("kept.txt")
    shell: "echo half | tee {output}; false"

rule wait:
    input: "results/tiny/comparison.nc"
    output: "waited.txt"
    shell: "touch {output}; sleep 600"
"""
RELEASED_PROFILE = "force-use-threads: true\nscheduler: greedy\n"


def snakemake(workspace, *arguments, **options):
    return workspace.command("snakemake", "--cores", 1, *arguments, **options)


def due_jobs(workspace, *arguments):
    """The number of jobs of each rule that a dry run lists."""
    rules = re.findall(r"^(?:local)?rule (\w+):", snakemake(workspace, "-n", *arguments), re.M)
    return {rule: rules.count(rule) for rule in rules}


@pytest.fixture(scope="module")
def original(new_workspace):
    """Finished results of which Snakemake has no records."""
    workspace = new_workspace().write_oscillation(sweep={"time.dt": [0.05, 0.1]})
    workspace.collect()
    ensemble = workspace.ensemble()
    ensemble.folder.stamp(ensemble.fingerprint).touch()
    (workspace.path / "Snakefile").write_text(SNAKEFILE)
    return workspace


@pytest.fixture
def copy(workspace, original):
    shutil.copytree(original.path, workspace.path, dirs_exist_ok=True, copy_function=shutil.copy)
    return workspace


@pytest.mark.slow
def test_the_example_redoes_exactly_what_a_new_step_affects(workspace):
    def written_by(*arguments):
        def times():
            files = [*results.glob("*/members/*.nc"), *results.glob("*/[!.]*.*"), table]
            return {path: path.stat().st_mtime_ns for path in files if path.exists()}

        before = times()
        snakemake(workspace, *arguments)
        names = (str(path.relative_to(results)) for path, _ in times().items() - before.items())
        return {re.sub(r"_\w{12}\.nc", "", name) for name in names}

    ignored = shutil.ignore_patterns("results", ".snakemake")
    shutil.copytree(EXAMPLE, workspace.path, dirs_exist_ok=True, ignore=ignored)
    results = workspace.path / "results"
    table, filters = results / "errors.csv", workspace.path / "filters.yaml"
    assert len(written_by()) == 2 * (4 + 1 + 4) + 1
    filters.write_text(filters.read_text().replace("[0.05, 0.1]", "[0.05, 0.1, 0.2]"))
    products = ("comparison.nc", "summary.csv", "overview.png", "report.html")
    members = ("members/dt-0.2_filter-ra", "members/dt-0.2_filter-raw")
    assert written_by() == {"errors.csv", *(f"filters/{name}" for name in products + members)}
    errors = pd.read_csv(table, index_col="dt")
    assert errors.loc[0.2].notna().to_dict() == {"ra": 1, "raw": 1, "rk3": 0, "rk4": 0}
    np.testing.assert_allclose(errors.rk4[0.1] / errors.rk4[0.05], 2**4, rtol=0.02)
    assert not written_by()


@pytest.mark.slow
def test_a_rule_that_fails_keeps_no_half_of_a_file(copy):
    (copy.path / "kept.txt").write_text("whole")
    output = snakemake(copy, "half.txt", status=1)
    assert (copy.path / "kept.txt").read_text() == "whole"
    assert "Error in rule half" in output
    assert "the user's handler ran" in output
    assert not (copy.path / "half.txt").exists()


@pytest.mark.slow
def test_new_params_run_their_rule_again_and_nothing_of_ours(copy):
    written = (copy.results / "comparison.nc").stat().st_mtime_ns
    for title in ("first", "second"):
        snakemake(copy, "--config", f"title={title}")
        assert (copy.path / "table.csv").read_text().split()[0] == title
    assert (copy.results / "comparison.nc").stat().st_mtime_ns == written


@pytest.mark.slow
def test_a_new_step_is_due_although_snakemake_has_no_records(copy):
    (copy.path / "table.csv").touch()
    copy.write_oscillation(sweep={"time.dt": [0.05, 0.1, 0.2]})
    assert due_jobs(copy) == {"run_member": 1, "collect_members": 1, "table": 1}


@pytest.mark.verify
def test_forcerun_touch_and_summary(copy):
    snakemake(copy)
    assert due_jobs(copy, "--forcerun", "collect_members") == {"collect_members": 1, "table": 1}
    assert due_jobs(copy, "-R", "run_member") == {"run_member": 3, "collect_members": 1, "table": 1}
    snakemake(copy, "--touch", "--forceall", "--config", "title=second")
    assert not due_jobs(copy, "--config", "title=second")
    assert (copy.path / "table.csv").read_text().startswith("first")
    copy.write_oscillation(sweep={"time.dt": [0.05]})
    assert re.search(r"comparison\.nc\t.*update pending", snakemake(copy, "--summary"))


@pytest.mark.verify
@pytest.mark.parametrize("options", [(), ("--executor", "modesplit", "--keep-going")])
def test_a_failed_member_is_compared_but_stops_the_rules_that_need_it(copy, options):
    (copy.path / "profiles/default").mkdir(parents=True)
    (copy.path / "profiles/default/config.yaml").write_text(RELEASED_PROFILE)
    copy.write_oscillation(sweep={"time.dt": [0.05, 0.1, 0.2, 0.25]})
    # Snakemake finds plug-ins by listing the folders on the path, as an editable install's are not.
    environment = copy.faults({0.2: "crash"}) | {"PYTHONPATH": _source_path()}
    snakemake(copy, *options, status=1, environment=environment)
    assert copy.comparison().status.values.tolist() == ["ok", "ok", "failed", "ok"]
    assert not (copy.path / "table.csv").exists()
    assert due_jobs(copy) == {"run_member": 1, "collect_members": 1, "table": 1}


def _source_path():
    return ":".join(str(EXAMPLE.parents[1] / folder) for folder in ("model", "workflows"))


@pytest.mark.verify
def test_ctrl_c_in_a_users_rule_is_snakemakes_affair(copy):
    with copy.running("snakemake", "--cores", 1, "waited.txt") as run:
        run.wait_for("waited.txt")
        run.send(signal.SIGINT, "group")
        output = run.finish(status=1)
    assert "Terminating processes on user request" in output
    assert not copy.hidden_files()
    assert not list(copy.path.glob(".snakemake/locks/*"))


@pytest.mark.verify
def test_ending_at_once_leaves_no_lock_and_our_jobs_alone_have_no_rate_limit(copy):
    copy.write_oscillation(sweep={"time.dt": [0.05, 0.1, 0.2]})
    with copy.running("snakemake", "--cores", 1) as run:
        run.wait_for(".snakemake/locks/*")
        assert any(line.startswith("Execute") for line in run.process.stdout)
        run.send(signal.SIGINT, "group")
        assert "Interrupted by SIGINT" in run.finish(status=1)
    assert not list(copy.path.glob(".snakemake/locks/*"))
    snakemake(copy, "ensemble", "--max-jobs-per-timespan", "1/1h")
    assert copy.comparison().sizes["dt"] == 3


@pytest.mark.slow
def test_only_the_locks_that_a_killed_run_left_on_our_files_are_removed(copy):
    (locks := copy.path / ".snakemake/locks").mkdir(parents=True)
    (locks / "0.output.lock").write_text("results/tiny/summary.csv\n")
    (locks / "1.output.lock").write_text("table.csv\n")
    (marks := copy.path / ".snakemake/incomplete").mkdir()
    (marks / urlsafe_b64encode(b"results/tiny/comparison.nc").decode()).write_text("{}")
    assert "Directory cannot be locked" in snakemake(copy, status=1)
    assert not list(marks.iterdir())
    assert [path.name for path in locks.iterdir()] == ["1.output.lock"]


@pytest.mark.parametrize(
    ("default", "listed"), [(None, "a.yaml"), (None, []), (None, [1]), ("a.yaml", ["b.yaml"])]
)
def test_a_wrong_list_of_experiments_is_named(default, listed):
    with pytest.raises(InputError, match=r"Snakefile: .*EXPERIMENTS"):
        read_requests(type("Given", (), {"config_args": None}), default, listed)
