"""The terms of the equations, against theory and against a dense calculation."""

import numpy as np
import pytest

from modesplit.runs.comparison import distances
from verification import studies

F, DEPTH = 1e-4, 1000.0
RK4 = {"stepper": "rk4"}


@pytest.mark.parametrize(
    "study",
    [
        studies.Eady(scales=()),
        studies.PlaneWave((0.4, 6.4), days=50),
        studies.Invariants(("AB3",), (1200, 600)),
        studies.WaveDipole({"grid": {"nx": 16, "ny": 16, "nz": 8}, "time.dt": "40 min"}),
        pytest.param(studies.Invariants(("RK4",), (600, 300)), marks=pytest.mark.verify),
    ],
    ids=lambda study: study.case,
)
def test_thresholds_are_met(study, run):
    histories = {label: run(settings) for label, settings in study.settings("A").items()}
    assert [finding for finding in study.measure(histories) if not finding.met] == []


class Dense:
    """The equations with full complex transforms and dense matrices, on 10 × 9 × 3 cells."""

    thickness, length = np.array([100.0, 300.0, 600.0]), (70e3, 100e3)

    def __init__(self):
        waves = np.meshgrid(np.fft.fftfreq(9, 1 / 9), np.fft.fftfreq(10, 0.1), indexing="ij")
        self.kept = (abs(waves[0]) <= 2) & (abs(waves[1]) <= 3)
        self.ky, self.kx = (
            2 * np.pi * n / side for n, side in zip(waves, self.length, strict=True)
        )
        self.squared = self.kx**2 + self.ky**2
        self.z = np.array([-50.0, -250.0, -700.0])
        squares = 8e-3**2 + (2e-3**2 - 8e-3**2) * np.array([0.1, 0.4])
        self.stretching, self.second = self._operator(F**2 / squares), self._operator(1.0)

    def _operator(self, coefficient):
        difference = np.diff(np.eye(3), axis=0)
        flux = (coefficient / np.array([200.0, 450.0]))[:, None] * difference
        return -difference.T @ flux / self.thickness[:, None]

    def times(self, factor, field):
        return np.fft.ifft2(self.kept * factor * np.fft.fft2(field))

    def jacobian(self, first, second):
        x, y = ([self.times(1j * k, f) for f in (first, second)] for k in (self.kx, self.ky))
        return self.times(1, x[0] * y[1] - y[0] * x[1])

    def invert(self, share, field):
        amplitudes, result = np.fft.fft2(field), np.zeros(field.shape, complex)
        for j, i in np.argwhere(self.squared > 0):
            matrix = self.stretching - share * self.squared[j, i] * np.eye(3)
            result[:, j, i] = np.linalg.solve(matrix, amplitudes[:, j, i])
        return np.fft.ifft2(result)

    def rates(self, q, waves, feedback=True, dispersion=True, linear=False, viscous=True):
        own = 1j / (2 * F) * self.jacobian(waves.conj(), waves)
        own += self.times(-self.squared, abs(waves) ** 2) / (4 * F)
        psi, current = self.invert(1, q - feedback * own), 1e-4 * (self.z + DEPTH / 2)
        rates = []
        for field in (q, waves):
            rate = -current[:, None, None] * self.times(1j * self.kx, field)
            rate += viscous * self.times(-2e10 * self.squared**2, field)
            rate += viscous * 0.05 * np.tensordot(self.second, field, 1)
            rates.append(rate - (not linear) * self.jacobian(psi, field))
        gradient = 1e-10 - self.stretching @ current
        rates[0] -= gradient[:, None, None] * self.times(1j * self.kx, psi)
        rates[1] -= (not linear) * 0.5j * self.times(1, self.times(-self.squared, psi) * waves)
        rates[1] -= dispersion * 0.5j * F * self.times(-self.squared, self.invert(1 / 4, waves))
        return psi.real, rates[0].real, rates[1]


@pytest.mark.parametrize(
    ("switches", "expected"),
    [
        ({}, {}),
        ({"feedback": False}, {"feedback": False}),
        ({"dispersion": False}, {"dispersion": False}),
        ({"inviscid": True}, {"viscous": False}),
        ({"fixed_flow": True}, {"feedback": False}),
        ({}, {"linear": True, "feedback": False}),
    ],
)
def test_one_euler_step_against_a_dense_calculation(stirred, run, start_from, switches, expected):
    dense, random = Dense(), np.random.default_rng(1)
    q, real, imaginary = random.normal(size=(3, 3, 9, 10)) * np.reshape([2e-5, 1, 1], (3, 1, 1, 1))
    document = stirred(
        grid={"thicknesses": dense.thickness.tolist()},
        domain={"ly": dense.length[0]},
        physics={"linear": "linear" in expected},
        parameters={"hyperdiffusivity": 2e10, "hyperdiffusion_order": 2, **switches},
        perturbation={"amplitude": 0},
        initial=start_from(q=q, wave_real=real, wave_imaginary=imaginary),
        time={"stepper": "euler", "stiff": "explicit", "dt": 1000, "end": 1000},
    )
    history = run(document)
    q, waves = dense.times(1, q).real, dense.times(1, real + 1j * imaginary)
    psi, of_q, of_waves = dense.rates(q, waves, **expected)
    stepped = waves + 1000 * of_waves
    fields = {
        ("psi", 0): psi,
        ("u", 0): dense.times(-1j * dense.ky, psi).real,
        ("v", 0): dense.times(1j * dense.kx, psi).real,
        ("vorticity", 0): dense.times(-dense.squared, psi).real,
        ("q", 1): q + 1000 * of_q * ("fixed_flow" not in switches),
        ("wave_real", 1): stepped.real,
        ("wave_imaginary", 1): stepped.imag,
        ("wave_amplitude", 1): abs(stepped),
    }
    for (name, record), values in fields.items():
        np.testing.assert_allclose(history[name][record], values, atol=1e-12 * abs(values).max())

    def integral(values):
        return np.prod(dense.length) * dense.thickness @ np.mean(values, axis=(1, 2))

    first = history.isel(time=0)
    eddies = -psi * (np.tensordot(dense.stretching, psi, 1) + fields["vorticity", 0])
    totals = {
        "energy": 500 * integral(eddies),
        "energy_spectrum": 500 * integral(eddies),
        "kinetic_energy": 500 * integral(fields["u", 0] ** 2 + fields["v", 0] ** 2),
        "enstrophy": integral(q**2) / 2,
        "wave_action": 500 * integral(abs(waves) ** 2) / F,
        "wave_spectrum": 500 * integral(abs(waves) ** 2),
    }
    assert {name: float(first[name].sum()) for name in totals} == pytest.approx(totals, rel=1e-11)


@pytest.mark.parametrize(
    ("stiff", "factor"),
    [
        ("integrating_factor", lambda z: np.exp(-z)),
        ("explicit", lambda z: 1 - z),
        ("backward_euler", lambda z: 1 / (1 + z)),
        ("crank_nicolson", lambda z: (2 - z) / (2 + z)),
        ("substeps", lambda z: (1 - z / 10) ** 10),
    ],
)
def test_each_treatment_damps_by_its_own_factor(run, stiff, factor):
    history = run(
        {
            "case": "qg_plane_wave",
            "grid": {"nz": 4},
            "physics": {"vertical_diffusivity": 50},
            "parameters": {
                "hyperdiffusivity": 5e21,
                "hyperdiffusion_order": 3,
                "dispersion": False,
            },
            "time": {"stepper": "euler", "stiff": stiff, "dt": 1000, "end": 3000},
        }
    )
    rate = 5e21 * (5 * (2 * np.pi / 200e3) ** 2) ** 3 + 50 * (2 / 250 * np.sin(np.pi / 8)) ** 2
    expected = history.wave_real[0] * factor(1000 * rate) ** 3
    np.testing.assert_allclose(history.wave_real[-1], expected, atol=1e-15)


def test_auto_damps_the_shortest_wave_in_an_inertial_period_under_leapfrog(run):
    own = {"hyperdiffusivity": "auto", "dispersion": False, "mode_y": 0}
    time = {"dt": 1e4, "end": 2 * np.pi / F, "filter": "none"}
    action = run({"case": "qg_plane_wave", "parameters": own, "time": time}).wave_action
    assert float(action[-1] / action[0]) == pytest.approx(np.exp(-2), rel=1e-12)


@pytest.mark.parametrize("rotation", [F, -F])
def test_the_exact_solution_is_met_at_second_order_in_the_levels(run, rotation):
    document = {
        "case": "qg_plane_wave",
        "physics": {"f0": rotation, "beta": 1e-9, "linear": True, "vertical_diffusivity": 0.1},
        "parameters": {"flow_speed": 0.1, "mode_x": -1, "hyperdiffusivity": "auto"},
        "time": RK4 | {"dt": "1 h", "end": "1 day"},
    }
    coarse, fine = (distances(run(document | {"grid": {"nz": nz}}), None) for nz in (8, 16))
    for name in ("error", "wave_error"):
        assert coarse[name].value / fine[name].value == pytest.approx(4, rel=0.03)


def test_a_mode_s_energy_lies_in_its_own_shell(run):
    own = {"flow_speed": 0.1, "mode_x": 3, "mode_y": -4}
    grid = {"nx": 10, "ny": 13, "nz": 2}
    first = run({"case": "qg_plane_wave", "grid": grid, "parameters": own, "time": {"end": 600}})
    for spectrum in (first.energy_spectrum[0], first.wave_spectrum[0]):
        assert float(spectrum.idxmax()) == pytest.approx(5 * 2 * np.pi / 200e3)
        assert float(spectrum.max() / spectrum.sum()) == pytest.approx(1)


def test_a_mixed_layer_loses_no_digits_of_the_depth_mean(run):
    own = {"buoyancy_frequency": [1e-8, 1e-8, 5e-3], "waves": False}
    grid = {"nx": 4, "ny": 4}
    history = run({"case": "wave_dipole", "grid": grid, "parameters": own, "time": {"end": 600}})
    expected = 0.1 * np.cos(2 * np.pi * history.x / 100e3)
    assert float(abs(history.v[0] - expected).max()) < 1e-13
