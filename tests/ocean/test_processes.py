"""Mixing, walls and vertical velocity against their discrete exact solutions."""

import numpy as np
import pytest

import modesplit

STILL = {"eta": 0.0, "u": 0.0, "v": 0.0, "temperature": 10.0}


def decay(history, name):
    first, last = (history[name][n] - (10 if name == "temperature" else 0) for n in (0, -1))
    return float((first * last).sum() / (first * first).sum())


def only(settings, **physics):
    return modesplit.run(settings | {"physics": {"thermal_expansion": 0, **physics}})


@pytest.mark.parametrize(
    ("name", "key"), [("u", "vertical_viscosity"), ("temperature", "vertical_diffusivity")]
)
def test_vertical_mixing_is_backward_euler_at_any_step(rough, staggering, name, key):
    mode = STILL[name] + np.cos(np.pi * (np.arange(8) + 0.5) / 8)[:, None, None]
    settings = rough(staggering, (3, 3, 8), STILL | {name: mode}, time={"dt": 500, "end": 500})
    rate = 0.1 * (2 * np.sin(np.pi / 16) / 2.5) ** 2
    assert decay(only(settings, **{key: 0.1}), name) == pytest.approx(1 / (1 + 500 * rate))


@pytest.mark.parametrize(
    ("name", "physics", "shape"),
    [
        ("temperature", {"horizontal_diffusivity": 500}, np.cos),
        ("u", {"horizontal_viscosity": 500, "slip": "free"}, np.cos),
        ("u", {"horizontal_viscosity": 500, "slip": "no_slip"}, np.sin),
    ],
)
def test_channel_modes_decay_at_the_discrete_rate(rough, staggering, name, physics, shape):
    mode = STILL[name] + 0.1 * shape(np.pi * (np.arange(8) + 0.5) / 8)[:, None]
    settings = rough(staggering, (3, 8, 2), STILL | {name: mode}, time={"dt": 50, "end": 1e4})
    rate = 500 * (2 * np.sin(np.pi / 16) / 3e3) ** 2
    assert -np.log(decay(only(settings, **physics), name)) == pytest.approx(rate * 1e4, rel=1e-3)


def test_uniform_flow_carries_a_wave_at_the_centred_speed(rough, staggering):
    phase = 2 * np.pi * (np.arange(16) + 0.5) / 16
    fields = STILL | {"u": 1.0, "temperature": 10 + np.cos(phase), "v": 1e-6 * np.cos(phase)}
    time = {"dt": 20, "end": 8000, "filter": "none"}
    history = only(
        rough(staggering, (16, 1, 2), fields, domain={"y_boundary": "periodic"}, time=time)
    )
    moved = np.cos(phase - 8000 * np.sin(2 * np.pi / 16) / 2e3)
    np.testing.assert_allclose(history.temperature[-1, 0, 0] - 10, moved, atol=1e-4)
    np.testing.assert_allclose(history.v[-1, 0, 0] * 1e6, moved, atol=1e-4)


def test_vertical_velocity_of_a_depth_uniform_flow_is_linear_in_height(rough):
    """w = −(z + H) ∂u/∂x, whatever the layers do."""
    phase = 2 * np.pi * (np.arange(64) + 0.5) / 64
    fields = STILL | {"u": 0.3 * np.sin(phase), "eta": 2 * np.cos(phase)}
    start = only(rough("C", (64, 1, 4), fields, time={"end": 100})).isel(time=0, y=0)
    above_bottom = (start.z_f + 20) * (1 + start.eta / 20)
    expected = -above_bottom * 0.3 * np.cos(phase) * 2 * np.pi / 128e3
    np.testing.assert_allclose(start.w, expected, atol=5e-3 * float(abs(expected).max()))


def test_linear_run_is_the_small_amplitude_limit(staggering):
    def change(linear):
        history = modesplit.run(
            {
                "case": "geostrophic_adjustment",
                "grid": {"nx": 12, "ny": 12, "nz": 5, "staggering": staggering},
                "physics": {"linear": linear},
                "parameters": {"bump_width": 8e4, "bump_height": 1e-4, "warm_anomaly": 1e-4},
                "time": {"dt": 600, "end": 36000},
                "free_surface": {"substeps": 10},
            }
        )[["eta", "u", "temperature"]]
        return history.isel(time=-1) - history.isel(time=0)

    linear, nonlinear = change(True), change(False)
    for name in linear:
        assert abs(linear[name] - nonlinear[name]).max() < 1e-5 * abs(linear[name]).max()
