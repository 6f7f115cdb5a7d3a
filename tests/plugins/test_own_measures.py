"""Measures that users write, in a single run."""

import re

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import resolve
from modesplit.errors import InputError
from modesplit.plugins.single_run import append_listed_measures, with_listed_measures
from modesplit.runs.execution import run_to_file

HEAD = "import numpy as np, xarray as xr\nimport modesplit\n"
GOOD = '''
@modesplit.measure(units="m")
def last(history):
    """Real part
    at the end.

    More.
    """
    return history.real_part[-1]

@modesplit.measure
def squared(history):
    return history.real_part**2 + history.imaginary_part**2

@modesplit.measure
def late(history):
    return history.real_part[-2:].assign_attrs(units="km")
'''
# Forward Euler multiplies the state by 1 + 0.1i at each of ten steps.
EULER = {
    "case": "oscillation",
    "time": {"stepper": "euler", "dt": 0.1, "end": 1},
    "output": {"interval": 0.5},
}


def own(body):
    return f"{HEAD}@modesplit.measure\ndef own(history):\n    {body}\n{GOOD}"


def test_run_returns_and_stores_its_measures(load_plugin, tmp_path):
    load_plugin(HEAD + GOOD)
    document = {**EULER, "measures": ["last", "squared", "late"]}
    settings, path = resolve(document), tmp_path / "run.nc"
    run_to_file(settings, path)
    plain = xr.load_dataset(path, decode_times=False)
    end = ((1 + 0.1j) ** 10).real
    assert append_listed_measures(path, settings)[0] == f"last: {end:g} m"
    stored = xr.load_dataset(path, decode_times=False)
    xr.testing.assert_identical(stored.drop_vars([*settings.measures, "late_time"]), plain)
    assert [*tmp_path.glob(".*")] == []
    for history in (modesplit.run(document), stored):
        assert history["last"].item() == pytest.approx(end)
        described = {"long_name": "Real part at the end.", "units": "m", "origin": "user"}
        assert history["last"].attrs == described
        assert history.squared.dims == ("time",)
        np.testing.assert_allclose(history.squared, 1.01 ** np.array([0, 5, 10]))
        assert "units" not in history.squared.attrs
        assert history.late.units == "km"
        assert history.late.late_time.values.tolist() == [0.5, 1]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return 1 / 0", "line 5: own: ZeroDivisionError"),
        ("raise SystemExit(3)", "line 5: own: SystemExit"),
        ("history.real_part.values[:] = 0; del history['real_part']", "line 3: own: .* nothing"),
        ("return 'warm'", "'warm'"),
        ("return history", "a Dataset"),
        ("return np.ones(3)", "no names"),
        ("return 1j * history.real_part", "complex128"),
        ("return history.real_part[:0]", "empty"),
        ("return np.nan", "NaN"),
        ("return np.ma.masked", "NaN"),
        ("return history.real_part / 0", "infinity"),
        ("return xr.DataArray([1], dims='a/b')", "a/b"),
    ],
)
def test_faulty_measure_costs_only_itself(load_plugin, body, cause):
    load_plugin(own(body))
    with pytest.warns(UserWarning, match=rf"own is NaN: .*own\.py: .*{cause}") as heard:
        history = modesplit.run({**EULER, "measures": ["own", "last"]})
    assert [history.own.warning] == [str(warning.message) for warning in heard]
    assert np.isnan(history.own.item())
    assert history["last"] == history.real_part[-1] == pytest.approx(((1 + 0.1j) ** 10).real)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("lst", "'lst' is not a known measure; did you mean 'last'? If it is a plug-in's, call"),
        ("amplitude", "amplitude is the name of a built-in variable; rename the function in"),
        ("energy_drift", "energy_drift is a built-in variable, which need not be listed"),
    ],
)
def test_name_that_cannot_be_used_is_refused(load_plugin, name, cause):
    load_plugin(own("return 1").replace("def own", "def amplitude"))
    with pytest.raises(InputError, match=re.escape(f"measures: {cause}")):
        modesplit.run({**EULER, "measures": name})


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("@modesplit.measure\ndef f(history, depth): ...", "takes one argument"),
        ("@modesplit.measure('J')\ndef f(history): ...", "marks a function"),
        ("@modesplit.measure(units=1)\ndef f(history): ...", "units must be text"),
    ],
)
def test_misused_decorator_is_named(load_plugin, source, cause):
    with pytest.raises(InputError, match=rf"own\.py: line 3: .*{cause}"):
        load_plugin(HEAD + source)


def test_measure_never_replaces_a_variable(load_plugin, tmp_path):
    load_plugin(own("return 2"))
    settings, path = resolve({**EULER, "measures": "own"}), tmp_path / "run.nc"
    run_to_file(settings, path)
    with pytest.warns(UserWarning, match="stored as own_own"):
        history = with_listed_measures(
            xr.Dataset({"own": 1}, attrs={"status": "ok"}), path, settings
        )
    assert (history.own, history.own_own) == (1, 2)
