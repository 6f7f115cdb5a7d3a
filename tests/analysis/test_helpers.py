"""The public functions of `modesplit.analysis`, against formulas."""

import math
from pathlib import Path

import numpy as np
import pytest

from modesplit import InputError
from modesplit.analysis import phase_error, smallest_gamma, spectrum, stability_region
from modesplit.configuration.experiment import load
from modesplit.driver.simulation import Simulation
from modesplit.settings.documents.reading import read_document

CLOSURES = read_document(Path(__file__).parents[2] / "configs" / "closures.yaml")
PLANE = np.linspace(-3, 1, 9), np.linspace(-2.9, 3, 8)
Z = PLANE[0] + 1j * PLANE[1][:, None]


@pytest.mark.parametrize(("stepper", "order"), [("euler", 1), ("rk2", 2), ("rk3", 3), ("rk4", 4)])
def test_a_runge_kutta_region_is_that_of_the_exponentials_series(stepper, order):
    series = sum(Z**n / math.factorial(n) for n in range(order + 1))
    np.testing.assert_allclose(stability_region(*PLANE, stepper=stepper), abs(series))


@pytest.mark.parametrize(
    ("scheme", "polynomial"),
    [
        ({"filter": "none"}, lambda z: [1, -2j * z.imag, -1 - 2 * z.real]),
        ({"filter": "none", "lagged": False}, lambda z: [1, -2 * z, -1]),
        ({"filter": "ra", "lagged": False}, lambda z: [1, -2 * z - 0.2, 0.2 * z - 0.8]),
        ({"stepper": "ab3"}, lambda z: [12, -12 - 23 * z, 16 * z, -5 * z]),
    ],
)
def test_a_multistep_region_is_that_of_its_largest_root(scheme, polynomial):
    largest = [[abs(np.roots(polynomial(z))).max() for z in row] for row in Z]
    np.testing.assert_allclose(stability_region(*PLANE, **scheme), largest)


def test_the_smallest_gamma_damps_the_second_mode_as_asked():
    """RA's second root is γ + ip − √((1 − γ)² − p²)."""
    assert smallest_gamma(0.05) == pytest.approx(0.025)
    gamma = smallest_gamma(0.3, omega_dt=0.5, filter="ra")
    assert gamma < 0.2
    assert abs(gamma + 0.5j - math.sqrt((1 - gamma) ** 2 - 0.25)) == pytest.approx(0.7)


def test_phase_errors_of_the_five_day_wave():
    p = math.tau / 120
    leapfrog, rk2 = math.asin(p), math.atan2(p, 1 - p**2 / 2)
    assert phase_error("1 h", filter="none") == pytest.approx(360 * (leapfrog / p - 1))
    assert phase_error(3600, duration="10 days", stepper="rk2") == pytest.approx(
        720 * (rk2 / p - 1)
    )


def closure(west, east, stiff="crank_nicolson", **parameters):
    parameters |= CLOSURES["parameters"] | {"west": west, "east": east}
    return CLOSURES | {"parameters": parameters, "time": CLOSURES["time"] | {"stiff": stiff}}


def operator(west, east, cells=33):
    """Δt × centred advection and diffusion, as a dense matrix."""
    half, mu = 0.03 * cells / 2, 0.03 * 0.001 * cells**2
    matrix = (mu + half) * np.eye(cells, k=-1) + (mu - half) * np.eye(cells, k=1)
    reflection = {"zero_flux": 1, "fixed_value": -1}
    matrix[0, 0], matrix[-1, -1] = reflection[west] * (mu + half), reflection[east] * (mu - half)
    return matrix - 2 * mu * np.eye(cells)


@pytest.mark.parametrize("west", ["zero_flux", "fixed_value"])
@pytest.mark.parametrize("east", ["zero_flux", "fixed_value"])
def test_each_closures_spectrum_under_crank_nicolson(west, east):
    rates = np.linalg.eigvals(operator(west, east))
    expected, found = (1 + rates / 2) / (1 - rates / 2), spectrum(closure(west, east)).values
    assert len(found) == len(expected)
    assert abs(found - expected[:, None]).min(axis=1).max() < 1e-9
    assert (abs(found[0]) > 1 + 1e-9) == ((west, east) == ("zero_flux", "fixed_value"))


def test_a_run_grows_as_the_ill_chosen_closures_spectrum_says():
    settings = load(closure("zero_flux", "fixed_value"))
    run, sizes = Simulation(settings, 1), []
    for _ in range(1500):
        run.step(0.03)
        sizes.append(run.model.amplitude(run.stepper.state))
    assert sizes[-1] / sizes[-2] == pytest.approx(abs(spectrum(settings).values[0]), abs=1e-5)
    assert "tracer passed" in run.reason


@pytest.mark.parametrize("stiff", ["crank_nicolson", "backward_euler"])
def test_stiff_advection_settles_on_the_inflows_value(stiff):
    document = closure("fixed_value", "zero_flux", stiff, west_value=2)
    document["grid"] = {"nx": 8, "ny": 5}
    document["physics"] = {"velocity_x": 1, "velocity_y": -0.3, "horizontal_diffusivity": 0.02}
    run = Simulation(load(document), 1)
    for _ in range(300):
        run.step(0.3)
    np.testing.assert_allclose(run.fields(("tracer",))["tracer"], 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stability_region(steper="rk4"), "did you mean 'stepper'"),
        (lambda: stability_region(stepper="rk4", filter="ra"), "cannot be used with rk4"),
        (lambda: stability_region([1j]), "real: expected"),
        (lambda: smallest_gamma(1.5), "damping: must be below 1"),
        (lambda: smallest_gamma(0.9, omega_dt=0.6), "no gamma reaches"),
        (lambda: smallest_gamma(0.1, filter="hora"), "choose ra or raw"),
        (lambda: phase_error("3 days"), "half of the period"),
        (lambda: phase_error("3 m"), "dt: "),
        (lambda: spectrum({"case": "lorenz63"}), "no steady state"),
        (lambda: spectrum({"case": "geostrophic_adjustment"}), "fewer cells"),
        (lambda: spectrum(closure("zero_flux", "zero_flux", "substeps")), "cannot take advection"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
