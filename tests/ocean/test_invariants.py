"""Volume and heat are conserved, and a uniform tracer stays uniform, to 1e-12."""

import pytest

import modesplit
from modesplit.models.ocean.dynamics.tracers import Tracers
from modesplit.models.ocean.free_surface.substeppers import SUBSTEPPERS

STEPPERS = [
    *({"stepper": name} for name in ("euler", "ab2", "ab3", "lf_am3", "rk2", "rk3", "rk4")),
    *({"filter": name} for name in ("none", "ra", "raw", "hora")),
]
SURFACES = [
    *({"substepper": name} for name in ("forward_backward", "ab3_am4", "leapfrog")),
    {"method": "semi_implicit"},
    {"method": "explicit"},
]
SHORT = {"dt": 10, "end": 600}
# The last record comes early, which changes the step on the way.
SCHEMES = [
    *(
        {
            "time": time | (SHORT if surface.get("method") == "explicit" else {"end": 3000}),
            "free_surface": surface,
            "output": {"interval": 1430},
        }
        for time in STEPPERS
        for surface in SURFACES
    ),
    *(
        {"free_surface": {"averaging": averaging, "substepper": substepper, "substeps": 5}}
        for averaging in ("power_law", "none", "boxcar", "cosine")
        for substepper in SUBSTEPPERS
    ),
    *(
        {"time": {"staggered": True, "stepper": name}, "output": {"interval": 1430}}
        for name in ("leapfrog", "euler", "rk2")
    ),
    *({"time": {"stiff": name}} for name in ("explicit", "crank_nicolson", "substeps")),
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


def test_filtering_the_concentration_breaks_conservation_and_the_fixer_mends_it(rough, staggering):
    time = {"filter": "ra", "filtered": "concentration"}
    drifting = modesplit.run(rough(staggering, time=time))
    fixed = modesplit.run(rough(staggering, time=time | {"mass_fixer": True}))
    assert drifts(drifting)[1] > 1e-8
    assert drifts(fixed)[1] < 1e-12
    # Under RA, an error d in the filtered level ends as a drift d / (2 − 2γ). The fixer adds d to
    # one level of two.
    lost = drifting.heat_content[0] - drifting.heat_content[-1]
    assert fixed.heat_fixed[-1] == pytest.approx(0.9 * float(lost), rel=0.01)


def test_carrying_tracers_with_the_unaveraged_flux_breaks_uniformity(rough, monkeypatch):
    def own_flux(self, move, stage, advance=Tracers.advance):
        self._work.set_transport(move.centre, move.tendency.transport)
        advance(self, move, stage)

    monkeypatch.setattr(Tracers, "advance", own_flux)
    assert unevenness(modesplit.run(rough(fields={"temperature": 17.3}))) > 1e-4


@pytest.mark.parametrize("boundary", ["periodic", "wall"])
def test_inviscid_linear_energy_error_is_the_time_schemes_alone(rough, staggering, boundary):
    """Walls, rotation and pressure do no work, so the drift falls as dt squared."""
    drift = []
    for dt in (4, 2):
        settings = rough(
            staggering,
            fields={"temperature": 10.0},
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
