"""Snakemake's own options read an experiment as modesplit's do."""

import re

CLEAN = """\
case: oscillation
time: {end: 2, gamma: 0.0001}
sweep: {time.dt: [0.1, 0.2], time.filter: [none, ra]}
"""
TYPED = """\
# Réglages
name: tiny
case: Oscillation
time: {end: 1, gamma: 1e-4}
sweep: {time.dt: [1.d-1, 200 ms], time.filter: [off, Robert-Asselin]}
"""


def test_typed_file_and_config_give_the_clean_members(workspace):
    workspace.file.write_text(CLEAN)
    (typed := workspace.path / "mon été.yaml").write_text(TYPED, "utf-8-sig", newline="\r\n")
    output = workspace.snakemake("-n", "--configfile", typed.name, "--config", "time={end: 2.d0}")
    assert set(re.findall(r"member=(\S+)", output)) == set(workspace.ensemble().members)


def test_problems_that_snakemake_passes_over_are_all_named(workspace):
    workspace.file.write_text("time:\n  dt: 1\n  dt: 2\n  gamma: 0,1\n")
    arguments = "--configfile", workspace.file.name, "--config", "time={end: 10 m}"
    lines = workspace.snakemake(*arguments, status=1).splitlines()
    places = [line.split(": ")[1:3] for line in lines if "tiny.yaml: " in line]
    assert places == [["line 3", "time.dt"], ["line 4", "time.gamma"], ["command line", "time.end"]]


def test_results_that_cannot_fit_on_the_disk_are_refused_before_any_run(workspace):
    workspace.write_oscillation()
    output = workspace.modesplit(
        "ensemble", status=2, environment={"MODESPLIT_MAX_DISK_BYTES": "9"}
    )
    assert re.search(r"tiny\.yaml: output: .*MODESPLIT_MAX_DISK_BYTES", output)
    assert not workspace.member_times()
