"""The linear adjustment converges to its modal solution, and shows the A grid's noise."""

import numpy as np
import pytest

from modesplit.comparison import distances


@pytest.mark.parametrize(
    ("measure", "end", "coarsest_dt"), [("error", "6 h", 600), ("barotropic_error", "20 min", 20)]
)
@pytest.mark.parametrize("refinements", [(1, 2), pytest.param((2, 4), marks=pytest.mark.verify)])
def test_convergence_to_the_exact_solution(run, measure, end, coarsest_dt, refinements):
    errors = []
    for factor in refinements:
        history = run(
            "geostrophic_adjustment",
            grid={"nx": 32 * factor, "ny": 32 * factor, "nz": 8 * factor},
            physics={"linear": True},
            parameters={"bump_width": "80 km"},
            time={"dt": coarsest_dt / factor, "end": end, "filter": "none"},
        )
        errors.append(distances(history, None)[measure].value)
    assert np.log2(errors[0] / errors[1]) >= 1.8


def test_narrow_bump_leaves_noise_only_on_the_a_grid(run, staggering):
    """A wave keeps the share f²/ω² of its start. Near two cells, ω tends to f only on A."""
    cells, spacing = 32, 7.8125e3
    history = run(
        "geostrophic_adjustment",
        grid={"nx": cells, "ny": cells, "nz": 4},
        domain={"lx": cells * spacing, "ly": cells * spacing},
        physics={"linear": True},
        parameters={"bump_width": spacing / 2},
        output={"interval": "30 min", "variables": ["temperature"]},
    )
    spectrum = np.fft.rfft2(history.temperature.isel(z=1).values)
    shortest = spectrum[:, 0, cells // 2 - 1]
    kept = abs(shortest.mean() / shortest[0])
    assert kept > 0.5 if staggering == "A" else kept < 0.05
