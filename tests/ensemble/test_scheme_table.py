"""A sweep of `time.scheme`: its descriptions, its table, and the settings that the advice gives."""

import numpy as np
import pytest
import xarray as xr
from ruamel.yaml import YAML
from tests.ensemble import browsing

from modesplit.configuration.experiment import resolve
from modesplit.runs.identity import run_key
from modesplit_ensemble.advice.recommendation import recommend
from modesplit_ensemble.advice.scheme_table import scheme_table
from modesplit_ensemble.results.labels.scheme_names import scheme_description
from modesplit_ensemble.results.named_schemes import with_named_schemes
from modesplit_ensemble.sweep.expansion import expand

browser, visit = browsing.browser, browsing.visit
SWEEP = {"time.scheme": ["roms", "mitgcm", "croco"], "time.dt": ["10 min", "20 min", "40 min"]}
EXPERIMENT = {"time": {"end": "2 days"}, "advection": {"tracer": "superbee"}, "sweep": SWEEP}


@pytest.fixture(scope="module")
def comparison():
    """MITgcm survives a long step after a warning at a shorter one; CROCO never fails."""
    sweep = expand(EXPERIMENT, None)
    steps = np.tile([600.0, 1200.0, 2400.0], (3, 1))
    tables = {
        "status": [["ok", "ok", "unstable"], ["ok"] * 3, ["ok"] * 3],
        "warning": [[""] * 3, ["", "it grew", ""], [""] * 3],
        "reason": [[""] * 3] * 3,
        "member": np.arange(9).astype(str).reshape(3, 3),
        "scheme_description": np.reshape(
            [*map(scheme_description, sweep.settings.values())], (3, 3)
        ),
        "dt_effective": steps,
        "error": steps / 1e4,
        "spurious_diffusivity": steps / 1e8,
        "cost": [[800.0, 400, 7], [600, 300, 150], [4000, 2000, 1000]],
        "stepping_seconds": [[8.0, 4, 0.1], [10, 5, 2], [24, 12, 6]],
    }
    coordinates = {
        "scheme": ("scheme", SWEEP["time.scheme"], {"long_name": "time.scheme"}),
        "dt": ("dt", steps[0], {"long_name": "time.dt", "units": "s"}),
    }
    variables = {name: (("scheme", "dt"), np.array(own)) for name, own in tables.items()}
    dataset = xr.Dataset(variables, coordinates, {"sweep": "scheme dt"})
    dataset["error"].attrs["reference"] = "time_error"
    return with_named_schemes(dataset, sweep)


def test_each_scheme_is_shown_at_its_longest_sound_step_from_the_cheapest(comparison):
    table = scheme_table(comparison)
    columns = dict(zip(table.headings, zip(*table.rows, strict=True), strict=True))
    assert columns["Scheme"] == ("roms", "mitgcm", "croco")
    assert columns["Longest step"] == ("20 min", "10 min", "40 min")
    assert columns["Longer steps"] == ("blew up at 40 min", "warning at 20 min", "not tried")
    for heading, expected in {
        "Error": [0.12, 0.06, 0.24],
        "Spurious mixing (m²/s)": [1.2e-5, 6e-6, 2.4e-5],
        "Cost of a day": [200, 300, 500],
        "Relative cost": [1, 1.5, 2.5],
        "Seconds for a day": [2, 5, 3],
    }.items():
        assert [*map(float, columns[heading])] == expected
    assert np.isnan(comparison.cost_per_day.sel(scheme="roms", dt=2400))


def test_a_member_that_failed_is_placed_by_its_swept_step(comparison):
    failing = comparison.copy(deep=True)
    failing["status"][2, 1], failing["dt_effective"][2, 1] = "failed", np.nan
    assert scheme_table(failing).rows[-1][:3] == ["croco", "10 min", "failed at 20 min"]


def test_a_selection_has_a_table_while_the_scheme_varies(comparison):
    assert [row[1] for row in scheme_table(comparison.sel(dt=2400)).rows][-1] == "none"
    assert scheme_table(comparison.sel(scheme="roms")) is None


def test_the_advice_names_the_scheme_and_gives_settings_for_the_same_run(comparison):
    advice = recommend(comparison.sel(scheme=["roms", "croco"]), tolerance=0.15)
    assert advice.answer[0].startswith(
        "Use the ROMS scheme (but with advection.tracer = superbee) at dt = 20 min, which"
    )
    pasted = YAML(typ="safe").load(advice.details[0].partition(": ")[2])
    pasted["time"]["end"] = "2 days"
    assert run_key(resolve(pasted)) == run_key(expand(EXPERIMENT, None).settings[0, 1])


@pytest.mark.slow
def test_the_report_of_a_real_sweep_has_the_table(workspace, visit):
    schemes = {"time.scheme": [None, "oceananigans"], "time.dt": ["10 min", "20 min"]}
    results = workspace.write(sweep=schemes).collect()
    assert (
        results.scheme_description.sel(scheme="oceananigans", dt=600) == "the Oceananigans scheme"
    )
    np.testing.assert_allclose(results.cost_per_day, 6 * results.cost)  # The runs take four hours.
    page = visit(workspace.results)
    names = page.locator("#schemes td:first-child").all_inner_texts()
    assert sorted(name.split()[0] for name in names) == ["leapfrog", "oceananigans"]
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate(browsing.OUT_OF_VIEW) == []
