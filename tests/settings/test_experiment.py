"""Documents resolve to complete settings, or to a message that says what to change."""

import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest

from modesplit.cases import CASES
from modesplit.cases.oscillators import OscillatorCase
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import load, resolve
from modesplit.errors import InputError
from modesplit.settings import fields_of, units_of

DOCS = Path(__file__).parents[2] / "docs"


def test_document_overrides_case_which_overrides_blank():
    settings = resolve({"case": "internal_wave", "grid": {"nx": 10}, "time": None, "sweep": {}})
    assert (settings.grid.nx, settings.grid.nz, settings.grid.staggering) == (10, 20, "C")
    assert settings.value("time.end") == 3 * 86400


def test_file_names_the_run_and_anchors_its_inputs(tmp_path):
    path = tmp_path / "my lens.yaml"
    path.write_text("initial: {file: data/start.nc}")
    settings = load(path)
    assert settings.name == "my lens"
    assert settings.initial.file == tmp_path.resolve() / "data" / "start.nc"


@pytest.mark.parametrize("case", CASES)
def test_settings_survive_dumping_and_pickling(case):
    output = {"interval": "1 h", "variables": CASES[case].fields[::-1]}
    initial = {} if isinstance(CASES[case], OscillatorCase) else {"file": "start.nc"}
    settings = resolve({"case": case, "initial": initial, "output": output})
    assert resolve(settings.model_dump(mode="json"), Path("elsewhere/other.yaml")) == settings
    assert pickle.loads(pickle.dumps(settings)) == settings


@pytest.mark.parametrize("case", CASES)
def test_case_agrees_with_its_equation_set(case):
    settings = resolve({"case": case})
    written = set(problem_of(settings).dimensions)
    assert set(CASES[case].fields) <= written <= set(CASES[case].fields_under(settings))
    known = dict(fields_of(settings)).keys()
    assert CASES[case].keys_without_effect(settings) <= known


def test_parameters_are_typed_and_dumped():
    settings = resolve({"case": "geostrophic_adjustment", "parameters": {"bump_width": "7 km"}})
    assert settings.model_dump(mode="json")["parameters"]["bump_width"] == 7000
    keys = ("parameters.bump_width", "output.interval", "time.gamma", "time.filter")
    assert [units_of(settings, key) for key in keys] == ["m", "s", None, None]
    with pytest.raises(InputError, match=r"did you mean 'time\.dt'"):
        settings.value("time.dtt")


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"tiem": {}}, "tiem: unknown key; did you mean 'time'?"),
        ({"dt": 60}, "dt: unknown key; did you mean 'time.dt'?"),
        ({"time.dt": 60}, "write it as time: {dt: ...}"),
        ({"time": {"gamma": 0, 1: None}}, "decimal point"),
        ({"time": {"dt:60": None}}, "space after the colon"),
        ({"time": 60}, "time: expected keys with values, got 60"),
        ({"time": {"dt": -1}}, "time.dt: must be above 0"),
        (
            {"time": {"filter": "raww"}},
            "time.filter: 'raww' is not a valid choice; did you mean 'raw'",
        ),
        ({"time": {"filter": "horaw"}}, "'hora'? If it is a plug-in's, give --plugin FILE"),
        ({"case": "mine"}, "lorenz63. If it is a plug-in's, give --plugin FILE"),
        ({"grid": {"staggering": "B"}}, "choose from: A, C"),
        ({"grid": {"nx": True}}, "grid.nx: expected a number"),
        ({"physics": {"linear": "maybe"}}, "physics.linear: expected true or false"),
        ({"physics": {"beta": 1e-11}}, "physics.beta: f would jump"),
        ({"free_surface": {"substeps": 0}}, "free_surface.substeps: expected 'auto' or"),
        ({"output": {"interval": "0 h"}}, "output.interval: must be above 0"),
        ({"output": {"variables": ["temp"]}}, "did you mean 'temperature'?"),
        ({"case": "internal_waves"}, "did you mean 'internal_wave'?"),
        ({"case": "internal_wave", "parameters": {"amplitud": 1}}, "did you mean 'amplitude'?"),
        ({"parameters": {"amplitude": 1}}, "this case has no parameters"),
        ({"name": "../up"}, "cannot name a folder"),
        ({"name": 1.10}, "in quotes"),
        ({"name": ".."}, "cannot name a folder"),
    ],
)
def test_problem_is_named(document, message):
    with pytest.raises(InputError, match=re.escape(message)):
        resolve(document)


def test_all_problems_are_reported_at_once():
    document = {"parameters": {"a": 1}, "grid": {"nx": 0}, "time": {"dt": "1 m", "ende": 1}}
    with pytest.raises(InputError) as error:
        resolve(document, Path("a.yaml"))
    places = [line.split(": ")[:2] for line in str(error.value).splitlines()]
    assert places == [
        ["a.yaml", key] for key in ("parameters.a", "grid.nx", "time.dt", "time.ende")
    ]


def test_resolving_plain_numbers_imports_nothing_heavy():
    script = (
        "import sys; from modesplit.configuration.experiment import resolve;"
        "resolve({'case': 'geostrophic_adjustment'});"
        "print(*{'numba', 'xarray', 'scipy', 'pint'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []


@pytest.mark.parametrize("case", CASES)
def test_every_key_is_described_and_documented(case):
    settings = resolve({"case": case})
    # A case that builds on another has that one's parameters too.
    cases = (DOCS / "cases.md").read_text("utf-8")
    names = [name for name, other in CASES.items() if isinstance(CASES[case], type(other))]
    pages = [cases.partition(f"## `{name}`")[2].split("\n## ")[0] for name in names]
    assert all(pages)
    own_page = "\n".join(pages)
    for key, field in fields_of(settings):
        assert field.description, key
        if key.startswith("parameters."):
            row = rf"^\| `{key}` \|[^|]+\| *{units_of(settings, key) or ''} *\|"
            assert re.search(row, own_page, re.MULTILINE), key
