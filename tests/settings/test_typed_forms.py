"""Experiments as people type them give the run of a clean one, or the line, key and cause."""

import json

import pytest

from modesplit.configuration.experiment import load, resolve
from modesplit.errors import InputError
from modesplit_ensemble.sweep.ensemble import build_ensemble
from modesplit_ensemble.sweep.request import Request


@pytest.fixture
def saved(tmp_path):
    def save(text, name="a.yaml"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return save


def messages(path, *overrides):
    with pytest.raises(InputError) as error:
        build_ensemble(Request(file=path, overrides=overrides))
    lines = str(error.value).splitlines()
    assert all(line.startswith(f"{path}: ") for line in lines)
    return [line.removeprefix(f"{path}: ") for line in lines]


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [
        *(("physics.f0", t, 1e-4) for t in ("1e-4", "1.d-4", "1D-4", "1.0E-04", ".0001", "'1e-4'")),
        *(("physics.f0", typed, 1e-4) for typed in ("1.d-4 s-1", "1e-4/s", "1e−4 s⁻¹")),
        *(("time.dt", t, 600) for t in ("10min", "10 minutes", "10 MIN", "6.d2", "600s", "0600")),
        *(("time.dt", typed, 5400) for typed in ("1.5 h", "1.5h", "1.5 Hours", "1.5 hr")),
        ("time.end", "2d", 172800),
        *(("time.filter", typed, "raw") for typed in ("RAW", "Robert-Asselin-Williams")),
        *(("time.filter", typed, "ra") for typed in ("RA", "Robert-Asselin", "robert asselin")),
        *(("time.filter", typed, "none") for typed in ("None", "off")),
        *(("time.stepper", typed, "rk4") for typed in ("RK4", "Runge-Kutta 4")),
        ("time.stepper", "LF-AM3", "lf_am3"),
        *(("grid.staggering", typed, "C") for typed in ("c", "C-grid", "Arakawa C")),
        *(("physics.linear", typed, True) for typed in ("yes", "True", "on", ".TRUE.")),
        ("physics.linear", "no", False),
        ("output.variables", "eta", ("eta",)),
        ("physics.passive_tracers", "dye", ("dye",)),
        ("free_surface.substeps", "Auto", "auto"),
        ("free_surface.method", "split-explicit", "split_explicit"),
        ("grid.nx", "1e2", 100),
    ],
)
def test_typed_value_is_what_was_meant(saved, key, typed, meant):
    section, name = key.split(".")
    assert load(saved(f"{section}:\n  {name}: {typed}\n")).value(key) == meant


def test_json_in_a_folder_with_spaces_and_accents(saved):
    document = {"case": "Geostrophic Adjustment", "time": {"dt": "1 min"}, "name": "Ísafjörður 🌊"}
    path = saved(json.dumps({"$schema": "x.json", **document}, indent="\t"), "mer d'été/é a.json")
    assert load(path) == resolve({**document, "case": "geostrophic_adjustment", "time": {"dt": 60}})


def test_typed_sweep_has_the_members_of_the_clean_one(saved):
    clean = """
        case: oscillation
        time: {end: 2}
        sweep: {time.filter: [ra, raw], time.dt: [0.1, 0.2], time.gamma: [0.05]}
    """
    typed = """
        case: Oscillation
        time: {end: 2.d0}
        sweep:
          time: {filter: [Robert-Asselin, RAW]}
          time.dt: {from: 1.d-1, to: 200 ms, count: 2, spacing: LOG}
          time.gamma: 5e-2
    """
    one, other = (build_ensemble(Request(file=saved(text))) for text in (clean, typed))
    assert len(one.points) == 4
    assert list(one.members) == list(other.members)


def test_anchors_and_merges_are_written_out(saved):
    text = "time: {end: &day 1 day}\noutput: {<<: {interval: *day, precision: float32}, "
    settings = load(saved(text + "precision: double}"))
    assert (settings.output.interval, settings.output.precision) == (86400, "float64")


@pytest.mark.parametrize(
    ("text", "start", "cause"),
    [
        ("time:\n  dt: 1\n  dt: 2", "line 3: time.dt", "repeated from line 2"),
        ("time: {dt: 1}\ntime: {end: 2}", "line 2: time", "repeated from line 1"),
        ('{"time": {"dt": 1,\n"dt": 1}}', "line 2: time.dt", "repeated"),
        ("time:\n\tdt: 1", "line 2", "tab"),
        ("time:\n  gamma: 0,1", "line 2: time.gamma", "decimal point"),
        ("time: {gamma: 0,1}", "line 1: time.gamma", "decimal point"),
        ("time:\n  dt: 1,5 h", "line 2: time.dt", "decimal point"),
        ("sweep:\n  time.gamma: [0,1, 0.2]", "line 2: ", "decimal point"),
        ("time:\n  dt: 10 m", "line 2: time.dt", "min is minutes"),
        ("time:\n  dt: 10:30", "line 2: time.dt", "cannot read"),
        ("sweep:\n  time.dt: [5 min, 10 m]", "line 2: ", "min is minutes"),
        ("forcing: {}\nphysics:\n  f0: 1d-1", "line 3: physics.f0", "rate a day"),
        ("time:\n  dt: .nan", "line 2: time.dt", "finite"),
        ("case: ocean\nplugin: mine.py", "line 2: plugin", "--plugin"),
        ("case: ocean\nname: ../up", "line 2: name", "cannot name a folder"),
        ("case: ocean\nname: /tmp/up", "line 2: name", "cannot name a folder"),
        ("case: ocean\n\nanalysis: {predict: maybe}", "line 3: analysis.predict", "true or false"),
        ("case: ocean\ninitial:\n  file: no.nc", "line 3: ", "no.nc"),
        ("case: ocean\n---\ncase: ocean", "line 2", "document"),
    ],
)
def test_doubtful_form_is_named(saved, text, start, cause):
    (message,) = messages(saved(text))
    assert message.startswith(start)
    assert cause in message


def test_every_problem_is_reported_at_once_in_the_order_of_the_lines(saved):
    text = """\
case: oscillation
grid: {nx: 0}
time:
  end: 1
  end: 2
  gamma: 0,1
  filtre: raw
sweep:
  time.dt: [0.1, 10 m]
  time.stepper: [rk5, rk4]
reference: {refine: 1}
analysis: {serach: true}
"""
    places = [message.partition(":")[0] for message in messages(saved(text))]
    assert places == [f"line {number}" for number in (2, 5, 6, 7, 9, 10, 11, 12)]


def test_value_from_the_command_line_is_not_blamed_on_a_line(saved):
    (message,) = messages(saved("time: {dt: 60}"), "time.dt=10 m")
    assert message.startswith("command line: time.dt: ")


def test_swept_text_cannot_lead_out_of_the_results_folder(saved, tmp_path):
    text = "sweep: {physics.passive_tracers: [[a], [b]], output.variables: [[eta], [u]]}"
    ensemble = build_ensemble(Request(file=saved(text)))
    for member in ensemble.members:
        assert ensemble.folder.history(member).parent == ensemble.folder.path / "members"
    for key in ("name", "output.directory"):
        (message,) = messages(saved(f"sweep: {{{key}: [a, ../b]}}"))
        assert key in message
