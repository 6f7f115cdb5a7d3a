"""A finished run warns of tracers that left the range which the start and the sources explain."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import load
from modesplit.interface.tracer_range import Span, excursions, negative_salinity
from modesplit.runs.execution import run_to_file

BOX = {"grid": {"nx": 4, "ny": 2, "nz": 2}, "time": {"dt": 600, "end": 12000}}
SALTY = {"physics": {"salinity": True, "passive_tracers": ["dye"]}}


@pytest.fixture
def write(tmp_path):
    def write(name, **fields):
        dimensions = ("z", "y", "x")
        arrays = {key: (dimensions[-values.ndim :], values) for key, values in fields.items()}
        xr.Dataset(arrays).to_netcdf(tmp_path / name)
        return {"file": str(tmp_path / name)}

    return write


@pytest.mark.parametrize(
    "forcing",
    [
        {"heat_flux": 1e6},
        {"heat_flux": -1e6},
        {"freshwater_flux": 1e-2},
        {"freshwater_flux": -1e-2},
    ],
    ids=str,
)
def test_what_fluxes_do_to_uniform_water_is_no_cause(forcing):
    history = modesplit.run(BOX | SALTY | {"forcing": forcing})
    changed = history.temperature if "heat_flux" in forcing else history.salinity
    assert abs(changed[-1] - changed[0]).max() > 1
    assert (history.status, history.warning) == ("ok", "")


def test_restoring_and_actions_are_no_cause(write):
    forcing = write("forcing.nc", target_temperature=np.full((2, 4), 30.0))
    release = modesplit.Action(lambda *_: {"dye": 5.0, "salinity": -1.0}, 3000)
    settings = BOX | SALTY | {"forcing": forcing | {"restoring_time": 6000}}
    history = modesplit.run(settings, actions=[release])
    assert history.temperature.max() > 25
    assert (history.status, history.warning) == ("ok", "")


def front(write, stepper, steps):
    """A uniform flow carries a band of dye round a channel, by half a cell a step."""
    dye = np.zeros((1, 1, 16))
    dye[..., 4:8] = 1
    return {
        "grid": {"nx": 16, "ny": 1, "nz": 1},
        "domain": {"lx": 16e3, "ly": 1e3, "depth": 10},
        "physics": {"f0": 0, "passive_tracers": ["dye"]},
        "advection": {"tracer": "centered2"},
        "initial": write("start.nc", dye=dye, u=np.ones((1, 1, 16))),
        "time": {"dt": 500, "end": 500 * steps, "stepper": stepper},
    }


def test_the_ripples_of_centred_advection_are_no_cause(write):
    history = modesplit.run(front(write, "rk4", 40))
    assert history.dye.min() < -0.15
    assert history.warning == ""


def test_a_tracer_that_grows_is_named_although_it_is_not_written(write):
    """Forward steps amplify the wave of four cells by √1.25 each."""
    history = modesplit.run(front(write, "euler", 40) | {"output": {"variables": ["eta"]}})
    assert history.status == "ok"
    assert history.warning.startswith("dye ")
    assert "far outside the range of 0 to 1 that its start" in history.warning


def test_the_warning_is_logged_and_survives_a_checkpoint(write, tmp_path):

    def warning(steps, name):
        settings = front(write, "euler", steps) | {"checkpoint": {"interval": 10000}}
        lines = []
        run_to_file(
            load(settings | {"output": {"interval": 5000}}), tmp_path / name, log=lines.append
        )
        return lines

    whole = warning(40, "whole.nc")
    resumed = warning(40, "again.nc")
    assert len(resumed) < len(whole)
    assert resumed[-1] == whole[-1]
    assert whole[-1].startswith("warning: dye ")


@pytest.mark.parametrize(
    ("lowest", "start", "flagged"), [(-8, 34, True), (-0.5, 34, False), (-8, -10, False)]
)
def test_salinity_may_be_negative_only_as_a_ripple_or_an_anomaly(lowest, start, flagged):
    assert any(negative_salinity(Span(lowest, 34), Span(start, 34))) == flagged


def test_a_generous_bound_on_heating_hides_no_fall():
    found = next(excursions("temperature", Span(-10, 21), Span(10, 20), Span(10, 1000)))
    assert (found.value, found.falls) == (-10, True)
