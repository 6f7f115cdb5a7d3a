"""A process's keys and its refusals, as an ensemble meets them."""

from modesplit.models.ocean.processes.friction.rayleigh_damping import RayleighDamping

SWEEP = {"physics.rayleigh_damping": [0, "1e-5 s-1", "1 / day"]}


def test_a_key_that_a_process_declares_is_swept(workspace):
    points = workspace.write(sweep=SWEEP).ensemble().points.values()
    rates = {point.member.id: point.member.settings.physics.rayleigh_damping for point in points}
    assert sorted(rates.values()) == [0, 1e-5, 1 / 86400]


def test_an_ensemble_says_why_it_predicts_no_limit(workspace, monkeypatch):
    monkeypatch.setattr(RayleighDamping, "can_be_linearised", False)
    lines = workspace.write(sweep=SWEEP, analysis={"predict": True}).ensemble().describe()
    assert sum("Rayleigh damping cannot be linearised" in line for line in lines) == 1
