"""Volume and heat are conserved, and a uniform tracer stays uniform, to 1e-12."""

import numpy as np
import pytest

import modesplit
from modesplit.ocean.equations import OceanEquations
from modesplit.stepping.state import Content

SCHEMES = [
    *({"time": {"filter": name}} for name in ("none", "ra", "raw")),
    *({"free_surface": {"averaging": name}} for name in ("none", "boxcar", "cosine")),
    {"free_surface": {"method": "explicit"}, "time": {"dt": 20, "end": 2000}},
    {"output": {"interval": 1730}},
]


def drifts(history):
    """From the written fields, not from the model's own sums."""
    volume = history.thickness.sum(("z", "y", "x"))
    heat = (history.thickness * history.temperature).sum(("z", "y", "x"))
    return [float(abs(total / total[0] - 1).max()) for total in (volume, heat)]


def unevenness(history):
    return float(abs(history.temperature / 17.3 - 1).max())


@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
def test_volume_and_heat_are_conserved(rough, staggering, scheme):
    history = modesplit.run(rough(staggering, **scheme))
    assert history.status == "ok"
    assert abs(history.eta[-1] - history.eta[0]).max() > 0.5
    assert max(drifts(history)) < 1e-12
    assert max(abs(history.volume_drift), abs(history.heat_drift)) < 1e-12


@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
def test_uniform_tracer_stays_uniform(rough, staggering, scheme):
    history = modesplit.run(rough(staggering, fields={"temperature": 17.3}, **scheme))
    assert history.status == "ok"
    assert unevenness(history) < 1e-12


def test_a_linear_run_conserves_the_linear_part_of_heat(rough, staggering):
    history = modesplit.run(rough(staggering, physics={"linear": True}))
    assert abs(history.heat_drift) < 1e-12


def test_filtering_the_concentration_breaks_conservation(rough, monkeypatch):
    new_state = OceanEquations.new_state

    def without_content(self):
        state = new_state(self)
        state.content = Content(len(state.values), 0)
        return state

    monkeypatch.setattr(OceanEquations, "new_state", without_content)
    assert drifts(modesplit.run(rough()))[1] > 1e-8


def test_carrying_tracers_with_the_unaveraged_flux_breaks_uniformity(rough, monkeypatch):
    def own_flux(self, move):
        self._work.set_transport(move.centre, move.tendency.transport)

    monkeypatch.setattr(OceanEquations, "_assign_transport", own_flux)
    assert unevenness(modesplit.run(rough(fields={"temperature": 17.3}))) > 1e-4


@pytest.mark.parametrize("boundary", ["periodic", "wall"])
def test_inviscid_linear_energy_error_is_the_time_schemes_alone(rough, staggering, boundary):
    """Walls, rotation and pressure do no work, so the drift falls as dt squared."""
    levels = -20 * (np.arange(4) + 0.5)[:, None, None] / 4
    drift = []
    for dt in (4, 2):
        settings = rough(
            staggering,
            fields={"temperature": 10.0 + 0 * levels},
            domain={"x_boundary": boundary},
            time={"dt": dt, "end": 2000, "filter": "none"},
            free_surface={"method": "explicit"},
            output={"interval": 100},
        )
        settings["physics"] = {"f0": 3e-3, "beta": 1e-7, "linear": True}
        energy = modesplit.run(settings).energy
        drift.append(float(abs(energy / energy[0] - 1).max()))
    assert drift[1] < drift[0] / 3.5
    assert drift[1] < 1e-5
