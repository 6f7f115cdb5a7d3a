"""The sub-cycle: its weights, its substeps, and its agreement with the unsplit model."""

import numpy as np
import pytest

import modesplit
from modesplit.models.ocean.free_surface.averaging import weights_for
from modesplit.runs.comparison import distances
from modesplit.settings import FreeSurface

WINDOWS = [
    FreeSurface(),
    FreeSurface(power_law_r=0.189),
    FreeSurface(averaging="cosine"),
    FreeSurface(averaging="boxcar"),
    FreeSurface(averaging="boxcar", boxcar_width=2),
    FreeSurface(averaging="boxcar", boxcar_width=0.37),
    FreeSurface(averaging="none"),
]


@pytest.mark.parametrize("window", WINDOWS)
def test_weights_are_centred_on_the_new_level_and_never_amplify(window):
    for substeps in range(1, 130):
        state, transport = weights_for(window, substeps)
        counts = np.arange(len(state))
        assert state.sum() == pytest.approx(1, abs=1e-14)
        assert state @ counts == pytest.approx(substeps, rel=1e-14)
        assert transport[1:].sum() == pytest.approx(1, abs=1e-14)
        response = np.exp(1j * np.outer(np.linspace(0, np.pi, 2000), counts)) @ state
        assert np.abs(response).max() < 1 + 1e-12, substeps


@pytest.mark.parametrize(("r", "moment"), [(0.284, 1.0004), (0.189, 1.0476)])
def test_second_moment_of_the_power_law(r, moment):
    state, _ = weights_for(FreeSurface(power_law_r=r), 30)
    assert state @ (np.arange(len(state)) / 30) ** 2 == pytest.approx(moment, abs=1e-4)
    assert state[1] < 0


@pytest.mark.parametrize(("grid", "expected"), [("C", 19), ("A", 10)])
def test_automatic_substeps_follow_wave_speed_and_staggering(grid, expected):
    """c = 100 m/s and dt = 1000 s on 10 km cells: ωΔt is 28.3 on C, and ωΔτ may be 1.5."""
    history = modesplit.run(
        {
            "grid": {"nx": 8, "ny": 8, "nz": 1, "staggering": grid},
            "domain": {"lx": 8e4, "ly": 8e4, "depth": 1000},
            "physics": {"gravity": 10},
            "time": {"dt": 1000, "end": 1000},
        }
    )
    assert history.substeps == expected


def test_split_run_converges_to_the_unsplit_run(staggering):
    """At second order where the window has no variance. The default's 0.0004 is first order."""

    def run(dt, **surface):
        return modesplit.run(
            {
                "case": "geostrophic_adjustment",
                "grid": {"nx": 16, "ny": 16, "nz": 4, "staggering": staggering},
                "parameters": {"bump_width": 100e3, "bump_height": 5},
                "time": {"dt": dt, "end": 7200, "filter": "none"},
                "free_surface": surface,
            }
        )

    unsplit = run(1, method="explicit")
    gaps = [distances(run(dt, substeps=8, power_law_r=0.2846), unsplit) for dt in (60, 30, 15)]
    for measure in ("error", "barotropic_error"):
        values = np.array([gap[measure].value for gap in gaps])
        assert np.log2(values[:-1] / values[1:]).min() > 1.8
        assert distances(run(15), unsplit)[measure].value < 1e-3
