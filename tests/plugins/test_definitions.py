"""Steppers, filters, cases and measures that a cell or a script defines."""

import pickle
import sys
from types import ModuleType

import numpy as np
import pytest

import modesplit
from modesplit import InputError, plugins
from modesplit.configuration.experiment import load
from modesplit.plugins import registry
from modesplit.runs.identity import run_key

HELPERS = """
import dataclasses, enum, functools, threading
import numpy as np, xarray as xr
import modesplit

SHARE, UNUSED, NAMES = 0.5, 1, {"north", "south", "east", "west"}
WEIGHTS = np.array([1.0, -2.0, 1.0])
TABLE = xr.Dataset({"scale": ("n", [1.0, 2.0])})

class Side(enum.Enum):
    LEFT = 1

@dataclasses.dataclass
class Box:
    size: float = 1.0

    @functools.cached_property
    def double(self):
        return 2 * self.size

def times(factor):
    return lambda value: factor * value

BOX, unit = Box(), times(1.0)

@functools.cache
def power(n):
    return 1 if n == 0 else 1.0 * power(n - 1)

@np.errstate(all="ignore")
def strength(gamma, extra=1.0):
    one = BOX.size * Side.LEFT.value * power(2) * float(TABLE.scale[0]) * len(NAMES) / 4
    return unit(gamma * SHARE * extra * one)
"""
FILTER = """
@modesplit.time_filter
def own(y, gamma):
    difference = sum(float(w) * y[level] for w, level in zip(WEIGHTS, (1, 0, -1)))
    return y[1], y[0] + 2 * strength(gamma) * difference
"""
CASE = """
class Dome(modesplit.Case):
    name = "dome"
    defaults = {"grid": {"nx": 4, "ny": 4, "nz": 1}}
    parameters = {"height": (0.1, "m")}

    def __init__(self):
        super().__init__()
        self.level = LEVEL

    def initial(self, settings):
        return {"eta": self.level * settings.parameters.height}
"""
EXPERIMENT = {"case": "oscillation", "time": {"end": 2, "dt": 0.1, "filter": "own"}}


@pytest.fixture
def cell(load_plugin, monkeypatch):
    """Runs source text as the next cell of a notebook."""
    module, sources = ModuleType("notebook"), []
    monkeypatch.setitem(sys.modules, "notebook", module)

    def run(source):
        sources.append(source)
        exec(compile(source, f"cell-{len(sources)}", "exec"), vars(module))

    run(HELPERS)
    run(FILTER)
    return run


def key(**time):
    return run_key(load({**EXPERIMENT, "time": {**EXPERIMENT["time"], **time}}))


def become_a_worker():
    sent = pickle.dumps(plugins.loaded())
    registry.remove_definitions()
    sys.modules["notebook"] = ModuleType("notebook")
    plugins.adopt(pickle.loads(sent))


def test_robert_asselin_written_in_cells_is_the_built_in_one(cell):
    built_in = modesplit.run({**EXPERIMENT, "time": {**EXPERIMENT["time"], "filter": "ra"}})
    here = modesplit.run(EXPERIMENT)
    assert here.attrs["plugins"].startswith("filter own from cell-2, SHA-256 ")
    before = key()
    become_a_worker()
    assert key() == before
    for history in (here, modesplit.run(EXPERIMENT)):
        for name in built_in.data_vars.keys() - {"stepping_seconds"}:
            np.testing.assert_allclose(history[name], built_in[name], atol=1e-13)


@pytest.mark.parametrize(
    "change",
    [
        "SHARE = 0.25",
        "WEIGHTS *= 2",
        "TABLE.scale[0] = 3",
        "NAMES.add('up')",
        "BOX.size = 2.0",
        "unit = times(2.0)",
        "strength.__wrapped__.__defaults__ = (0.5,)",
        "def power(n): return 2",
        FILTER.replace("2 *", "3 *"),
    ],
)
def test_id_changes_with_whatever_the_definition_uses(cell, change):
    before, built_in = key(), key(filter="raw")
    cell(change)
    assert key() != before
    assert key(filter="raw") == built_in


@pytest.mark.parametrize(
    "change",
    [
        "UNUSED = threading.Lock()",
        HELPERS + FILTER,
        "\n\n" + FILTER.replace("gamma):", 'gamma):\n    """Words."""\n\n    # More.'),
        FILTER.replace("own", "other"),
    ],
)
def test_id_stays_when_nothing_that_it_uses_changes(cell, change):
    before = key()
    cell(change)
    assert key() == before


def test_only_the_used_attributes_of_an_own_module_count_and_travel(cell, monkeypatch):
    monkeypatch.setitem(sys.modules, "tools", tools := ModuleType("tools"))
    tools.__file__ = "tools.py"
    exec("import threading\nLOCK, A = threading.Lock(), 1\ndef f(x): return A * x", vars(tools))
    cell("import tools\ndef strength(gamma): return tools.f(gamma)")
    before = key()
    tools.B = 2
    assert key() == before
    tools.A = 0.5
    assert (after := key()) != before
    del sys.modules["tools"]
    become_a_worker()
    assert key() == after


def test_built_in_name_is_refused_and_a_file_takes_over_a_definition(cell, load_plugin):
    with pytest.raises(InputError, match="modesplit has a filter named raw already"):
        cell(FILTER.replace("own", "RAW"))
    source = "import modesplit\n@modesplit.time_filter\ndef own(y): return y[1], y[0]"
    load_plugin(source)
    assert plugins.used_by(load(EXPERIMENT))["filter own"].title == "own.py"


def test_error_is_reported_at_the_line_of_the_helper(cell):
    cell("\ndef strength(gamma):\n    return 1 / 0")
    with pytest.raises(InputError, match="cell-3: line 3: own: ZeroDivisionError"):
        key()
    become_a_worker()
    with pytest.raises(InputError, match="cell-3: line 3: own: ZeroDivisionError"):
        key()


def test_unsendable_value_is_named_and_stops_only_the_sweeps_that_use_it(cell, tmp_path):
    from modesplit_ensemble.sweep.expansion import expand

    cell("LOCK = threading.Lock()\ndef strength(gamma):\n    with LOCK: return gamma")
    assert modesplit.run(EXPERIMENT).attrs["status"] == "ok"
    with pytest.raises(InputError, match=r"filter own cannot be sent.*it uses LOCK"):
        expand({**EXPERIMENT, "sweep": {"time.filter": ["ra", "own"]}}, tmp_path / "a.yaml")
    expand({"case": "oscillation", "sweep": {"time.filter": ["ra", "raw"]}}, tmp_path / "a.yaml")
    assert plugins.loaded() == []


def test_case_takes_the_values_of_later_cells(cell):
    def surface():
        settings = load({"case": "dome"})
        at = [np.zeros(1)] * 3
        return registry.CASES["dome"].initial(settings)["eta"](at), pickle.dumps(settings)

    cell(CASE)
    with pytest.raises(InputError, match="cell-3: line 9: NameError"):
        surface()
    for level in (2, 3):
        cell(f"LEVEL = {level}")
        height, sent = surface()
        assert height == pytest.approx(0.1 * level)
    become_a_worker()
    assert surface()[0] == pytest.approx(0.3)
    assert pickle.loads(sent).parameters.height == 0.1
