"""The seeded random change of the start."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import resolve
from modesplit.driver.perturbation import increments

OCEAN = {"grid": {"nx": 8, "ny": 6, "nz": 2}, "time": {"dt": 600, "end": 6000}}


def pattern(seed=0, field="temperature", **grid):
    perturbation = {"amplitude": 0.5, "seed": seed, "fields": [field]}
    settings = resolve({"grid": OCEAN["grid"] | grid, "perturbation": perturbation})
    return dict(increments(problem_of(settings)))[field]


def test_the_amplitude_is_the_standard_deviation_at_every_point():
    draws = np.array([pattern(seed) for seed in range(400)])
    # 400 draws give a deviation to 3.5% and a mean to 0.025; four times that covers 96 points.
    assert draws.std(axis=0) == pytest.approx(np.full((2, 6, 8), 0.5), rel=0.14)
    assert np.abs(draws.mean(axis=0)).max() < 0.1


def test_every_grid_samples_the_same_pattern():
    thrice = pattern(nx=24, ny=18, nz=6)
    assert thrice[1::3, 1::3, 1::3] == pytest.approx(pattern(), abs=1e-12)
    on_faces, at_centres = pattern(field="u", nx=16), pattern(field="u", staggering="A")
    assert on_faces[..., 1::2] == pytest.approx(at_centres, abs=1e-12)


@pytest.mark.parametrize(
    ("settings", "changed", "kept"),
    [
        (OCEAN, "temperature", "u"),
        ({"case": "transport", "grid": {"nx": 8, "ny": 6}}, "tracer", "x"),
        ({"case": "lorenz63", "time": {"end": 0.1}}, "lorenz_z", None),
    ],
)
def test_every_equation_set_starts_from_its_seeds_pattern(settings, changed, kept):
    def start(**perturbation):
        history = modesplit.run(settings | {"perturbation": perturbation}, threads=1)
        assert history.attrs["status"] == "ok"
        return history.isel(time=0)

    plain, first, second = start(), start(amplitude=0.01), start(amplitude=0.01, seed=1)
    assert 1e-4 < abs(first[changed] - plain[changed]).max() < 0.05
    assert (first[changed] != second[changed]).all()
    xr.testing.assert_equal(first, start(amplitude=0.01))
    if kept:
        xr.testing.assert_equal(first[kept], plain[kept])
