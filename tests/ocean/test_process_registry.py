"""What follows for a process from the facts that it states, or leaves unstated."""

import numpy as np
import pytest

import modesplit
from modesplit.analysis import spectrum
from modesplit.configuration.experiment import resolve
from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.models.ocean.processes.registry import PROCESSES, processes_on
from modesplit.settings.documents.reading import with_value
from modesplit.settings.extension import Key, add_keys

COOLING = 1e-4
SMALL = {"grid": {"nx": 4, "ny": 4, "nz": 1}, "time": {"stepper": "rk4", "dt": 100, "end": 1000}}


class Cooling(Process):
    """∂T/∂t = −rate × T. It says nothing of the adjoint or of the linearisation."""

    name, acts_on = "cooling", ("tracers",)
    treatment, effect = Treatment.LAGGED, Effect.DECAY

    def is_set(self, settings):
        return True

    def rate(self, conditions):
        return COOLING

    def operator(self, work):
        class Term(ExplicitTerm):
            def add_to_tracers(self, centre, lagged, rates):
                rates[0] -= COOLING * lagged.tracers[0] * work.stretch_of(centre)

        return Term(work)


@pytest.fixture
def cooling(monkeypatch):
    monkeypatch.setitem(PROCESSES, Cooling.name, Cooling())


@pytest.mark.parametrize("name", [name for name, own in PROCESSES.items() if own.keys])
def test_a_process_is_off_until_its_keys_turn_it_on(name):
    process, document = PROCESSES[name], {}
    for key, value in process.example.items():
        document = with_value(document, key, value)
    before, after = (set(processes_on(resolve(each))) for each in ({}, document))
    assert after - before == {process}


def test_a_key_cannot_be_declared_twice():
    with pytest.raises(ValueError, match="declared twice"):
        add_keys([Key("physics.linear_drag", float, 0.0, "Again.")])


def test_a_term_of_the_tracers_is_stepped(cooling):
    temperature = modesplit.run(SMALL).temperature.values
    np.testing.assert_allclose(temperature[-1], temperature[0] * np.exp(-COOLING * 1000), rtol=1e-9)


def test_the_adjoint_refuses_a_process_that_does_not_declare_one(cooling):
    with pytest.raises(modesplit.InputError, match="cooling has no adjoint"):
        modesplit.run(SMALL | {"assimilation": {"background_error": 0.5}})


@pytest.mark.parametrize("analyse", [modesplit.analyze, spectrum])
def test_nothing_is_predicted_for_a_process_that_cannot_be_linearised(cooling, analyse):
    with pytest.raises(modesplit.InputError, match="cooling cannot be linearised"):
        analyse(SMALL)
