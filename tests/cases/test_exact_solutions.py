"""The exact solutions satisfy the linear equations, checked by differences without the solver."""

import numpy as np
import pytest

from modesplit.cases import CASES
from modesplit.configuration.experiment import resolve
from modesplit.errors import InputError
from modesplit.models.ocean.initial.setup import Points
from modesplit.settings.documents.reading import with_value

FIELDS = ("eta", "u", "v", "temperature")
TIME = 7000.0
STEP_TIME, STEP_XY = 0.1, 1.0
NODES, WEIGHTS = np.polynomial.legendre.leggauss(12)


def configure(case, changes):
    document = {"case": case, "physics": {"linear": True}}
    for key, value in changes.items():
        document = with_value(document, key, value)
    return resolve(document)


class Probe:
    """An exact solution on an irregular lattice, as a function of offsets from it."""

    def __init__(self, settings):
        self.settings, self.case = settings, CASES[settings.case]
        self.x = settings.domain.lx * np.array([0.03, 0.41, 0.52, 0.6]).reshape(1, 1, -1)
        self.y = settings.domain.ly * np.array([0.2, 0.47, 0.55]).reshape(1, -1, 1)

    def __call__(self, name, z, dx=0.0, dy=0.0, dt=0.0):
        at = Points(self.x + dx, self.y + dy, np.reshape(z, (-1, 1, 1)))
        values = self.case.exact(self.settings, TIME + dt)[name](at)
        return np.broadcast_to(values, np.broadcast_shapes(*(axis.shape for axis in at)))

    def resting(self, z):
        at = Points(self.x, self.y, np.reshape(z, (-1, 1, 1)))
        profile = self.case.background(self.settings).get("temperature")
        return profile(at) if profile else self.settings.physics.reference_temperature

    def gradient(self):
        return self.resting(0.0) - self.resting(-1.0)

    def anomaly(self, z, **offsets):
        """The temperature anomaly at a fixed height."""
        height = 1 + np.reshape(z, (-1, 1, 1)) / self.settings.domain.depth
        lift = self("eta", 0.0, **offsets) * height
        return self("temperature", z, **offsets) - self.resting(z) - self.gradient() * lift

    def pressure(self, z, **offsets):
        physics = self.settings.physics
        buoyancy = physics.gravity * physics.thermal_expansion
        gravity = physics.gravity - buoyancy * (self.resting(0.0) - physics.reference_temperature)
        weight = integral(lambda heights: self.anomaly(heights, **offsets), z, 0.0)
        return gravity * self("eta", 0.0, **offsets) - buoyancy * weight

    def upwelling(self, z):
        def divergence(heights):
            return slope(self, "dx", "u", heights) + slope(self, "dy", "v", heights)

        return -integral(divergence, -self.settings.domain.depth, z)


def integral(function, bottom, top):
    half = (top - bottom) / 2
    return half * np.tensordot(WEIGHTS, function(bottom + half * (1 + NODES)), axes=1)


def slope(function, offset, *arguments):
    step = STEP_TIME if offset == "dt" else STEP_XY
    ahead, behind = (function(*arguments, **{offset: sign * step}) for sign in (1, -1))
    return (ahead - behind) / (2 * step)


def assert_balanced(*terms, floor):
    largest = max(np.abs(term).max() for term in terms)
    assert np.abs(sum(terms)).max() <= 1e-6 * largest + floor


@pytest.mark.parametrize(
    ("case", "changes"),
    [
        ("geostrophic_adjustment", {}),
        ("geostrophic_adjustment", {"physics.f0": 0, "domain.ly": "300 km"}),
        ("geostrophic_adjustment", {"physics.thermal_expansion": 0.04, "physics.f0": -2e-4}),
        ("geostrophic_adjustment", {"physics.thermal_expansion": 0}),
        ("geostrophic_adjustment", {"parameters.surface_temperature": 2}),
        ("inertia_gravity_wave", {"parameters.waves_y": -3}),
        ("internal_wave", {"parameters.amplitude": 1}),
        ("internal_wave", {"parameters.amplitude": 1, "physics.f0": 1e-4}),
        ("inertial_oscillation", {"physics.vertical_viscosity": 1}),
    ],
)
def test_solution_satisfies_the_equations(case, changes):
    settings = configure(case, changes)
    probe, physics = Probe(settings), settings.physics
    z, spacing = -0.3 * settings.domain.depth, 0.5

    for name, other, offset, turn in (("u", "v", "dx", -1), ("v", "u", "dy", 1)):
        curvature = np.diff(probe(name, [z - spacing, z, z + spacing]), 2, axis=0) / spacing**2
        assert_balanced(
            slope(probe, "dt", name, z),
            turn * physics.f0 * probe(other, z),
            slope(probe.pressure, offset, z),
            -physics.vertical_viscosity * curvature,
            floor=1e-14,
        )
    warming = slope(probe.anomaly, "dt", z)
    assert_balanced(warming, probe.gradient() * probe.upwelling(z), floor=1e-12)
    assert_balanced(slope(probe, "dt", "eta", 0.0), -probe.upwelling(0.0), floor=1e-12)


@pytest.mark.parametrize("width", [2e3, 40e3, 400e3])
def test_series_begins_at_the_gaussian_start(width):
    settings = configure("geostrophic_adjustment", {"parameters.bump_width": width, "grid.nx": 4})
    case = CASES[settings.case]
    line = np.array([0, 100e3, 249e3, 250e3, 251.5e3, 290e3])
    at = Points(line.reshape(1, 1, -1), line.reshape(1, -1, 1), np.full((1, 1, 1), -400.0))
    for name in FIELDS:
        start, soon = case.initial(settings)[name](at), case.exact(settings, 1e-9)[name](at)
        np.testing.assert_allclose(soon - start, 0, atol=1e-10)


def test_adjustment_starts_as_its_parameters_say():
    changes = {"parameters.bump_height": 0, "parameters.warm_anomaly": 3}
    settings = configure("geostrophic_adjustment", changes)
    at = Points(np.array([[[250e3, 290e3]]]), np.array([[[250e3]]]), np.array([[[-500.0]]]))
    anomaly = CASES[settings.case].initial(settings)["temperature"](at) - 14.5
    np.testing.assert_allclose(anomaly.ravel(), [3, 3 / np.e], rtol=2e-3)


def test_adjustment_without_rotation_does_not_cross_walls():
    settings = configure("geostrophic_adjustment", {"physics.f0": 0, "domain.x_boundary": "wall"})
    at = Points(np.array([[[0, 200e3, 500e3]]]), np.array([[[240e3]]]), np.array([[[-100.0]]]))
    west, inside, east = np.abs(CASES[settings.case].exact(settings, 1e5)["u"](at)).ravel()
    assert max(west, east) < 1e-10 * inside


WAVES = ("geostrophic_adjustment", "inertia_gravity_wave", "internal_wave")
STRATIFIED = ("geostrophic_adjustment", "internal_wave")
ALL = (*WAVES, "inertial_oscillation")


@pytest.mark.parametrize(
    ("changes", "unsolved"),
    [
        ({"physics.linear": False}, WAVES),
        ({"physics.horizontal_viscosity": 1}, WAVES),
        ({"physics.vertical_viscosity": 1}, STRATIFIED),
        ({"physics.horizontal_diffusivity": 1}, STRATIFIED),
        ({"physics.vertical_diffusivity": 1}, STRATIFIED),
        ({"domain.x_boundary": "wall"}, ALL),
        ({"domain.y_boundary": "wall", "physics.f0": 0, "physics.beta": 1e-11}, ALL),
        ({"initial.file": "start.nc"}, ALL),
    ],
)
def test_no_solution_is_offered_where_it_does_not_hold(changes, unsolved):
    refused = {case for case in ALL if CASES[case].exact(configure(case, changes), TIME) is None}
    assert refused == set(unsolved)


@pytest.mark.parametrize(
    ("case", "key", "value"),
    [
        ("geostrophic_adjustment", "parameters.surface_temperature", 1),
        ("geostrophic_adjustment", "parameters.bump_height", "-1 km"),
        ("geostrophic_adjustment", "parameters.bump_width", "4000 km"),
        ("geostrophic_adjustment", "physics.thermal_expansion", 0.2),
        ("inertia_gravity_wave", "parameters.waves_y", 26),
        ("inertia_gravity_wave", "parameters.amplitude", 1000),
        ("internal_wave", "parameters.surface_temperature", 10.1),
        ("internal_wave", "physics.thermal_expansion", 0),
        ("inertial_oscillation", "grid.nz", 1),
    ],
)
def test_impossible_start_is_refused(case, key, value):
    with pytest.raises(InputError, match=f"^{key}: "):
        configure(case, {key: value})
