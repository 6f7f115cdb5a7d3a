"""Nonlinear runs with mixing agree with MITgcm's, on the C grid that it uses.

Each model damps surface waves in its own way, so eta and the depth-mean flow are not compared.
"""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import modesplit

REFERENCE = Path(__file__).resolve().parents[3] / "shared" / "reference"


def at_centres(faces, axis, cells):
    mean = (faces + np.roll(faces, -1, axis)) / 2
    return mean.take(range(cells), axis)


def shear(u, v):
    velocity = np.stack([u, v])
    return velocity - velocity.mean(axis=1, keepdims=True)


def relative_distance(ours, theirs):
    return np.linalg.norm(ours - theirs) / np.linalg.norm(theirs)


@pytest.mark.parametrize("name", ["warm_lens", "smooth_lock"])
def test_slow_fields_agree_within_three_percent(name):
    folder = REFERENCE / name
    if not folder.is_dir():
        pytest.skip(f"MITgcm's answers are not distributed with the project; no {folder}")
    start = xr.load_dataset(folder / "start.nc").temperature.values
    expected = xr.load_dataset(folder / "expected.nc")
    end = modesplit.run(folder / "experiment.yaml").isel(time=-1)

    warming = relative_distance(end.temperature.values - start, expected.temperature.values - start)
    u, v = at_centres(end.u.values, 2, end.sizes["x"]), at_centres(end.v.values, 1, end.sizes["y"])
    flow = relative_distance(shear(u, v), shear(expected.u.values, expected.v.values))
    assert warming < 0.03
    assert flow < 0.03
