"""The window beside an ordinary run, its memory, and the adjoint's computational mode."""

import tracemalloc

import numpy as np
import pytest
from tests.adjoint.support import LORENZ, OCEAN, TRANSPORT, settings_of

import modesplit
from modesplit.adjoint.window import Window


@pytest.mark.parametrize("document", [LORENZ, TRANSPORT, OCEAN])
def test_window_ends_where_the_run_does(document):
    end = document["time"]["end"]
    settings = settings_of(
        document, output={"interval": 0.3 * end}, perturbation={"amplitude": 0.1}
    )
    window, levels = Window(settings), []
    for _ in range(2):  # Nothing may be left of the first.
        window.forward({}, lambda _level, values: levels.append(values.copy()))
    run = modesplit.run(settings)
    assert run.steps == len(window.lengths)
    for name in window.problem.compared:
        np.testing.assert_array_equal(levels[-1][window.linearised.places(name)], run[name][-1])


def peak_bytes(steps):
    grid, time = {"nx": 32, "ny": 32}, {"dt": 1e-3, "end": 1e-3 * steps, "stepper": "leapfrog"}
    window = Window(settings_of(TRANSPORT, grid=grid, time=time))
    tracemalloc.start()
    try:
        window.forward({}, lambda *_: None)
        window.adjoint(lambda *_: None)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_grows_as_the_root_of_the_steps():
    peak_bytes(4)  # This one loads the kernels.
    assert peak_bytes(576) < 4 * peak_bytes(36)


@pytest.mark.parametrize(
    ("name", "factor"), [("none", -1), ("ra", 2 * 0.1 - 1), ("raw", 2 * 0.1 - 1)]
)
def test_computational_mode_returns_in_the_adjoint_with_its_own_factor(name, factor):
    """Where nothing happens, RA's and RAW's two roots are 1 and 2γ − 1 (Williams 2009)."""
    still = {"case": "oscillation", "parameters": {"frequency": 0}}
    window, trace = Window(settings_of(still, time={"dt": 1, "end": 12, "filter": name})), []

    def force(level, dual):
        dual[0] += level == 12
        trace.append(dual[0])

    window.forward({}, lambda *_: None)
    assert window.adjoint(force)["real_part"] == pytest.approx(1)
    changes = np.diff(trace[:10])
    np.testing.assert_allclose(changes[1:] / changes[:-1], factor, rtol=1e-12)
