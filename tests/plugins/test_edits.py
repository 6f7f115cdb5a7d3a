"""Which edits of a plug-in change the id of a run that uses it."""

import pytest

from modesplit.configuration.experiment import resolve
from modesplit.plugins.run_code import run_code_of_package
from modesplit.runs.identity import run_key

SCHEME = """
import numpy as np
import modesplit

SHARE = 2 / 3
WEIGHTS = {"first": 0.25}

def last_weight():
    return 1 - WEIGHTS["first"] * np.ones(1).item()

@modesplit.stepper
def own(y, dt, F):
    stage = y[0] + SHARE * dt * F(y[0])
    return y[0] + dt * (WEIGHTS["first"] * F(y[0]) + last_weight() * F(stage))
"""
MEASURE = """
import math, numpy as np
import numpy.linalg
import modesplit
from modesplit import measure

stage = 3 * SHARE
MASK = np.zeros(4)
MASK[1:] = math.sqrt(SHARE)
try:
    import not_installed
except ImportError:
    not_installed = None

def helper(history):
    return MASK.sum() * stage * last_weight() * WEIGHTS["first"]

@measure(units="m")
def size(history):
    return helper(history)

@modesplit.measure
def twice(history):
    return 2 * size(history) * globals()["stage"] * np.random.rand()

if __name__ == "__main__":
    WEIGHTS.clear()
"""


@pytest.fixture
def key_of(load_plugin):
    def key(source):
        load_plugin(source)
        return run_key(resolve({"case": "oscillation", "time": {"stepper": "own"}}))

    return key


@pytest.mark.parametrize(
    "edited",
    [
        SCHEME + MEASURE,
        SCHEME + MEASURE.partition("@measure")[0],
        '"""Mine."""\nimport modesplit\n@modesplit.measure\ndef f(h): return 1  # One.\n' + SCHEME,
    ],
)
def test_measures_and_what_they_use_leave_the_id(key_of, edited):
    assert key_of(edited) == key_of(SCHEME)


@pytest.mark.parametrize(
    "statement",
    [
        "SHARE = VALUE",
        "SHARE *= VALUE",
        "WEIGHTS['other'] = VALUE",
        "WEIGHTS.update(other=VALUE)",
        "alias = WEIGHTS\nalias['other'] = VALUE",
        "alias = WEIGHTS\nalias |= {'other': VALUE}",
        "unused = WEIGHTS.setdefault('other', VALUE)",
        "def tune():\n    global SHARE\n    SHARE = VALUE\nunused = tune()",
        "def tune():\n    WEIGHTS['other'] = VALUE\nunused = tune()",
        "def note(f):\n    WEIGHTS['other'] = f()\n@note\ndef unused():\n    return VALUE",
        "class Unused:\n    WEIGHTS['other'] = VALUE",
        "def last_weight():\n    return 0.75 + 0 * VALUE",
        "last_weight.scale = VALUE",
        "for SHARE in [VALUE]:\n    pass",
        "globals()['SHARE'] = VALUE",
        "np.random.RandomState(VALUE)",
        "def last_weight():\n    return 0.75 + 0 * eval('HIDDEN')\nHIDDEN = VALUE",
    ],
)
def test_whatever_may_reach_the_scheme_changes_the_id(load_plugin, statement):
    from modesplit import Settings, plugins

    def digest(value):
        load_plugin(SCHEME + MEASURE + statement.replace("VALUE", value))
        return plugins.run_digests(Settings(time={"stepper": "own"}))

    assert digest("1") != digest("2")


def test_edit_of_the_scheme_itself_changes_the_id(key_of):
    assert key_of(SCHEME.replace("2 / 3", "0.6") + MEASURE) != key_of(SCHEME + MEASURE)
    assert key_of(SCHEME.replace("y[0] + SHARE", "y[0] + 0.9 * SHARE")) != key_of(SCHEME)


def test_package_counts_all_its_files_but_not_its_measures():
    def code(**sources):
        return run_code_of_package({name: text.encode() for name, text in sources.items()}, ["own"])

    alone = "import modesplit\nDEPTH = 5\n@modesplit.measure\ndef deep(history): return DEPTH\n"
    before = code(schemes=SCHEME, tools="A = 1")
    assert code(schemes=SCHEME + "from .more import deep", tools="A = 1", more=alone) == before
    assert code(schemes=SCHEME + alone, tools="A = 1") == before
    assert code(schemes=SCHEME, tools="A = 2") != before
    user = SCHEME + "from .more import DEPTH"
    assert code(schemes=user, more=alone) != code(schemes=user, more=alone.replace("5", "6"))
