"""Surface waves have the frequency of each grid's dispersion relation."""

import numpy as np
import pytest

GRAVITY = 9.81


def grid_frequency(staggering, f, speed, phases, spacings):
    """The semi-discrete dispersion relation, for the phase change per cell in x and in y."""
    if staggering == "A":
        return np.hypot(f, speed * np.linalg.norm(np.sin(phases) / spacings))
    gravity_part = 2 * speed * np.linalg.norm(np.sin(phases / 2) / spacings)
    return np.hypot(f * np.prod(np.cos(phases / 2)), gravity_part)


@pytest.mark.parametrize(("method", "tolerance"), [("explicit", 1e-8), ("split_explicit", 1e-3)])
@pytest.mark.parametrize("f", [0, 1e-4])
@pytest.mark.parametrize("waves", [(1, 0), (3, 2)])
def test_gravity_wave_frequency(run, staggering, waves, f, method, tolerance):
    dt, stride, cells = 100.0, 20, np.array([8, 10])
    history = run(
        "inertia_gravity_wave",
        grid={"nx": 8, "ny": 10},
        physics={"f0": f},
        parameters={"waves_x": waves[0], "waves_y": waves[1]},
        time={"dt": dt, "end": 6 * stride * dt, "filter": "none"},
        free_surface={"method": method},
        output={"interval": stride * dt},
    )
    # Differences drop the steady geostrophic part, and at even steps the computational modes
    # coincide with the waves. What is left obeys d⁺ + d⁻ = 2 cos(ω interval) d.
    change = np.diff(history.eta.values, axis=0)
    middle = change[1:-1]
    cosine = np.sum((change[2:] + change[:-2]) * middle) / (2 * np.sum(middle**2))
    measured = np.arccos(cosine) / (stride * dt)

    speed, phases = np.sqrt(GRAVITY * 1000), 2 * np.pi * np.array(waves) / cells
    frequency = grid_frequency(staggering, f, speed, phases, 1e7 / cells)
    assert measured == pytest.approx(np.arcsin(frequency * dt) / dt, rel=tolerance)
