"""`run_ensemble`, and the other things that make modesplit at home in a Python session."""

import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from html.parser import HTMLParser

import numpy as np
import psutil
import pytest
import xarray as xr
from distributed import Client

import modesplit
import modesplit_ensemble
from modesplit import InputError
from modesplit_ensemble import run_ensemble
from modesplit_ensemble.advice.recommendation import Advice
from modesplit_ensemble.runner.arguments import read_experiment

OSCILLATION = {
    "case": "oscillation",
    "time": {"dt": 0.1, "end": 1},
    "reference": {"run": False},
    "analysis": {"predict": False},
}
# It has no guard for `__main__`, and says whether the call left its process as it was.
SCRIPT = """
import copy, os, signal, dask, distributed, psutil
from modesplit_ensemble import run_ensemble
import modesplit_ensemble.runner.collection

def state():
    handlers = [*map(signal.getsignal, signal.valid_signals())]
    return dict(os.environ), handlers, copy.deepcopy(dask.config.config)

print("began")
before = state()
try:
    print("statuses", *run_ensemble("tiny.yaml", cores=1).status.values)
except KeyboardInterrupt:
    left = [own.cmdline() for own in psutil.Process().children(recursive=True)]
    print("workers left:", sum("resource_tracker" not in str(own) for own in left))
print("unchanged:", state() == before)
"""


def swept(*steps, **more):
    return OSCILLATION | {"sweep": {"time.dt": list(steps)}} | more


@pytest.fixture(autouse=True)
def in_the_workspace(workspace, monkeypatch):
    monkeypatch.chdir(workspace.path)


@pytest.fixture
def script(workspace):
    (workspace.path / "script.py").write_text(SCRIPT)
    workspace.write_oscillation(**swept(0.05, 0.1))
    return sys.executable, "script.py"


@pytest.fixture
def client(monkeypatch):
    """Two workers with two threads each, all in this process."""
    monkeypatch.setattr("distributed.comm.inproc.get_ip", lambda: "127.0.0.1")
    sizes = {"n_workers": 2, "threads_per_worker": 2}
    # A client that is closed inside its own `with` block would stay Dask's default scheduler.
    own = Client(processes=False, dashboard_address="127.0.0.1:0", **sizes)
    yield own
    own.close()


@pytest.mark.parametrize("package", [modesplit, modesplit.analysis, modesplit_ensemble])
def test_dir_lists_the_public_names_and_no_others(package):
    assert [name for name in dir(package) if not name.startswith("_")] == sorted(package.__all__)


@pytest.mark.parametrize(
    "function", [modesplit.run, modesplit.analyze, modesplit.analysis.spectrum]
)
def test_a_function_of_one_run_warns_of_a_sweep(function, workspace):
    for experiment in (swept(0.05), workspace.write_oscillation(**swept(0.05)).file):
        with pytest.warns(UserWarning, match="has a sweep.*run_ensemble") as caught:
            function(experiment)
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error:.*sweep")
def test_an_empty_sweep_gives_no_warning():
    assert modesplit.run(OSCILLATION | {"sweep": {}}).status == "ok"


@pytest.mark.parametrize(
    ("experiment", "options", "message"),
    [
        ("absent.yaml", {}, "^absent.yaml: "),
        (3, {}, "^experiment: expected the path"),
        (swept(-1), {}, "^time.dt: "),
        (swept(np.timedelta64(1, "ns")), {}, "^time.dt: "),
        (swept(0.1, sweep=[0.1]), {}, "^sweep: expected settings"),
        (swept(0.1, time={"filter": "absent"}), {}, "modesplit.load_plugin"),
        (swept(0.1), {"cores": 0}, "^cores: expected a whole number"),
        (swept(0.1), {"threads": 1.5}, "^threads: expected a whole number"),
        (swept(0.1), {"client": "here"}, "^client: expected a dask.distributed.Client"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(experiment, options, message, workspace):
    with pytest.raises(InputError, match=message):
        run_ensemble(experiment, **options)
    assert not list(workspace.path.iterdir())


@pytest.mark.parametrize(
    "steps",
    [
        (60, 120),
        range(60, 121, 60),
        np.array([60.0, 120.0]),
        xr.DataArray([1, 2], attrs={"units": "min"}),
    ],
)
def test_a_dictionary_has_the_members_of_the_same_file(steps, workspace):
    experiment = swept(60, 120, time={"end": 600})
    expected = workspace.write_oscillation(**experiment).ensemble()
    _, ensemble = read_experiment(experiment | {"sweep": {"time.dt": steps}}, None, False)
    assert ensemble.members.keys() == expected.members.keys()
    assert str(ensemble.folder.path) == "results/oscillation"


def test_a_dictionary_of_several_cases_is_named_after_none_of_them():
    cases = {"sweep": {"case": ["internal_wave", "inertial_oscillation"]}}
    assert read_experiment(cases, None, False)[1].name == "cases"


def test_the_advice_shows_its_text_as_text():
    sentences = ["Use <script>a</script>.", "This & that.", '<img src="b">']
    advice = Advice(sentences, [], [], 0.1, "error", answer=sentences[:2])
    parser, texts = HTMLParser(), []
    parser.handle_data = texts.append
    parser.feed(advice._repr_html_())
    assert texts == [*sentences[:2], "Details", sentences[2]]
    assert repr(advice).splitlines() == sentences[:2]


@pytest.mark.slow
def test_the_users_client_runs_what_is_missing_and_stays_as_it_was(client, workspace, capsys):
    workspace.results = workspace.path / "results" / "oscillation"
    with ThreadPoolExecutor(1) as thread:
        first = thread.submit(run_ensemble, swept(0.05, 0.1), client=client).result()
    assert "Running on 1 workers of inproc://" in capsys.readouterr().out
    xr.testing.assert_identical(first, workspace.comparison())
    assert not [file for file in psutil.Process().open_files() if "results" in file.path]
    finished, products = workspace.member_times(), (workspace.results / "comparison.nc").stat()

    xr.testing.assert_identical(run_ensemble(swept(0.05, 0.1), client=client, quiet=True), first)
    assert (workspace.results / "comparison.nc").stat().st_ino == products.st_ino
    assert not capsys.readouterr().out

    longer = run_ensemble(swept(*first.dt, 0.2), client=client)
    assert list(longer.status) == ["ok"] * 3
    assert workspace.member_times().items() > finished.items()
    assert f"process {os.getpid()} " in workspace.log("dt-0.2")
    assert not workspace.hidden_files()
    assert client.submit(abs, -1).result() == 1
    client.close()
    with pytest.raises(InputError, match=r"^client: it is closed"):
        run_ensemble(swept(0.1), client=client)


@pytest.mark.slow
def test_an_interrupted_script_stops_cleanly_and_its_work_is_resumed(script, workspace):
    with workspace.running(*script, environment=workspace.faults({0.05: "linger"})) as run:
        run.wait_for("linger-*")
        run.send(signal.SIGINT, "group")
        output = run.finish(status=0)
    assert output.count("began") == 1
    assert output.splitlines()[-2:] == ["workers left: 0", "unchanged: True"]
    assert not workspace.hidden_files()

    output = workspace.command(*script, environment=workspace.faults({0.1: "crash"}))
    assert "resumed at t = 0.6" in workspace.log("dt-0.05")
    assert "RuntimeWarning: 1 run failed" in output
    assert output.splitlines()[-1] == "unchanged: True"
    assert "statuses ok failed" in output


@pytest.mark.verify
def test_a_second_interruption_ends_a_member_that_hangs(script, workspace):
    with workspace.running(*script, environment=workspace.faults({0.05: "hang"})) as run:
        run.wait_for("hang-*")
        run.send(signal.SIGINT, "group")
        assert any(line.startswith("Interrupted") for line in run.process.stdout)
        run.send(signal.SIGINT, "group")
        output = run.finish(status=0)
    assert output.splitlines()[-2:] == ["workers left: 0", "unchanged: True"]
    assert not workspace.hidden_files()


@pytest.mark.verify
def test_snakemake_and_python_accept_each_others_work(workspace):
    comparison = workspace.results / "comparison.nc"
    run_ensemble(workspace.write_oscillation(**swept(0.05, 0.1)).file, cores=1)
    written = workspace.member_times(), comparison.stat().st_mtime_ns
    assert "Nothing to be done" in workspace.snakemake("--configfile", "tiny.yaml")
    assert (workspace.member_times(), comparison.stat().st_mtime_ns) == written

    workspace.write_oscillation(**swept(0.05, 0.1, 0.2)).snakemake("--configfile", "tiny.yaml")
    written = workspace.member_times(), comparison.stat().st_ino
    assert run_ensemble(workspace.file).sizes["dt"] == 3
    assert (workspace.member_times(), comparison.stat().st_ino) == written
