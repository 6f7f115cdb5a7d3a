"""Surface and internal waves have the frequency and the order of convergence of theory."""

import numpy as np
import pytest

from modesplit.comparison import distances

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


@pytest.mark.parametrize("method", ["split_explicit", "explicit"])
@pytest.mark.parametrize(
    "spacings_km", [(200, 100), pytest.param((200, 100, 50, 25), marks=pytest.mark.verify)]
)
def test_inertia_gravity_wave_is_second_order(run, method, spacings_km):
    errors = []
    for spacing in spacings_km:
        history = run(
            "inertia_gravity_wave",
            grid={"nx": 10_000 // spacing, "ny": 10_000 // spacing},
            time={"dt": 3 * spacing, "filter": "none"},
            free_surface={"method": method},
        )
        errors.append(distances(history, None)["barotropic_error"].value)
    assert min(-np.diff(np.log2(errors))) >= 1.8


@pytest.mark.parametrize("linear", [True, False])
def test_internal_wave_speed(run, linear):
    history = run("internal_wave", physics={"linear": linear}, output={"interval": "6 h"})
    wave = np.fft.rfft(history.temperature.isel(z=10, y=0).values)[:, 1]
    frequency = -np.polyfit(history.time, np.unwrap(np.angle(wave)), 1)[0]
    buoyancy_frequency = np.sqrt(GRAVITY * 2e-4 * 10 / 500)
    speed = frequency * 250e3 / (2 * np.pi)
    assert speed == pytest.approx(buoyancy_frequency * 500 / np.pi, rel=0.01)


def test_split_internal_wave_is_second_order_in_time(run):
    coarse, medium, fine = (
        run("internal_wave", time={"dt": dt, "filter": "none"}) for dt in (1200, 600, 300)
    )
    ratio = distances(coarse, medium)["error"].value / distances(medium, fine)["error"].value
    assert np.log2(ratio) >= 1.8
