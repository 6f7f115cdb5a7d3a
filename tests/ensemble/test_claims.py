"""The experiments of docs/claims.md, as shipped, against theory."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from modesplit_ensemble import open_ensemble

CONFIGS = Path(__file__).parents[2] / "configs"


@pytest.fixture
def results(workspace):
    def run(name):
        shutil.copy(CONFIGS / f"{name}.yaml", workspace.file)
        workspace.collect()
        return open_ensemble(workspace.results)

    return run


def stable_steps(results):
    return list(results["dt"].values[results.status.values == "ok"])


def shortest_waves_gain(results):
    """The factor per step by which the checkerboard changes up to the second record."""
    signs = (-1.0) ** np.add.outer(range(results.sizes["y"]), range(results.sizes["x"]))
    first, second = abs((results.tracer.values[:2] * signs).sum(axis=(1, 2)))
    return (second / first) ** float(results.dt_effective / results.time[1])


@pytest.mark.verify
def test_leapfrogs_courant_limit_is_one_on_a_and_a_half_on_c(results):
    found = results("claims/courant")
    assert stable_steps(found.sel(staggering="A")) == [49, 51, 98]
    assert stable_steps(found.sel(staggering="C")) == [49]
    np.testing.assert_allclose(found.max_stable_dt.sel(dt=49), [100, 50], rtol=1e-3)


@pytest.mark.verify
def test_the_a_grids_group_velocity_is_zero_at_four_cells_and_backwards_at_two(results):
    found = results("claims/group_velocity").sel(staggering="A")
    frequency = {}
    for waves in found.waves_x.values:
        first, last = np.fft.fft(found.eta.sel(waves_x=waves).values[[0, -1], 0])[:, waves]
        frequency[waves] = -np.angle(last / first)
        assert frequency[waves] == pytest.approx(np.sin(np.pi * waves / 32), abs=2e-4)
    spacing = np.pi / 32
    assert (frequency[17] - frequency[15]) / (2 * spacing) == pytest.approx(0, abs=1e-6)
    assert (frequency[32] - frequency[31]) / spacing == pytest.approx(-1, abs=2e-3)


def test_upwind_and_diffusion_share_one_limit(results):
    found = results("claims/upwind_diffusion")
    assert list(found.status.values) == ["ok", "unstable"]
    for mu in (0.05, 0.4):
        gain = shortest_waves_gain(found.sel(horizontal_diffusivity=mu))
        assert gain == pytest.approx(abs(1 - 2 * 0.9 - 4 * mu))


@pytest.mark.verify
def test_upwinds_limit_is_the_sum_of_the_courant_numbers(results):
    found = results("claims/upwind_sum")
    assert stable_steps(found) == [0.375, 0.5]
    for courant in found["dt"].values:
        assert shortest_waves_gain(found.sel(dt=courant)) == pytest.approx(abs(1 - 4 * courant))


@pytest.mark.verify
def test_raw_is_second_order_only_where_it_grows(results):
    found = results("claims/raw_order")
    np.testing.assert_allclose(found.order.sel(dt=0.002), [2, 1], atol=0.05)
    gains = np.expm1(0.2 * found.growth_rate.sel(dt=0.2))
    for alpha, gain in zip((0.5, 0.53), gains, strict=True):
        assert gain == pytest.approx(abs(physical_mode(0.2, 0.1, alpha)) - 1, rel=0.01)
    assert gains[0] > 0 > gains[1]


def physical_mode(p, gamma, alpha):
    """The larger root of the filtered leapfrog's quadratic (Williams 2009)."""
    middle = gamma + (1 - gamma * (1 - alpha)) * 1j * p
    return max(np.roots([1, -2 * middle, 2 * gamma - 1 + 2j * gamma * alpha * p]), key=np.real)


def test_ras_phase_error_only_rises_with_gamma(results):
    found = results("claims/ra_phase").isel(time=-1)
    lead = np.angle((found.real_part + 1j * found.imaginary_part) * np.exp(-20j))
    theory = [100 * np.angle(physical_mode(0.2, gamma, 1)) - 20 for gamma in found.gamma.values]
    np.testing.assert_allclose(lead, theory, rtol=0.02)
    assert (np.diff(lead) > 0).all()


@pytest.mark.verify
def test_ra_conserves_the_content_that_it_filters(results):
    drift = abs(results("mass_fixer").heat_drift.sel(mass_fixer=False))
    assert (drift.sel(filtered="content") < 1e-14).all()
    assert (drift.sel(filtered="concentration") > 1e-10).all()


def test_an_euler_start_leaves_ab3_second_order(results):
    order = results("claims/ab3_start").order.sel(dt=0.005, startup=["runge_kutta", "euler"])
    np.testing.assert_allclose(order, [3, 2], atol=0.03)


@pytest.mark.verify
def test_mirrored_walls_conserve(results):
    drift = results("claims/zero_flux").tracer_drift
    assert (abs(drift.sel(west="zero_flux")) < 1e-14).all()
    assert (drift.sel(west="fixed_value") < -0.1).all()


@pytest.mark.verify
def test_a_ghost_cell_at_the_boundary_value_is_first_order(results):
    error = results("claims/ghost_value").error.sel(fixed_value_order=["first", "second"])
    np.testing.assert_allclose(np.log2(error.sel(nx=64) / error.sel(nx=128)), [1, 2], atol=0.05)
