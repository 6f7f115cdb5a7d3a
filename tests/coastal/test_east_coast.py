"""The manual's real coast runs two days from ROMS's grid, start, boundary and tide files."""

import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import modesplit

ROOT = Path(__file__).resolve().parents[2]
FILES = ROOT.parent / "shared" / "models" / "roms" / "east_coast"
INSIDE = np.s_[..., 1:-1, 1:-1]


def m2_of_the_file(tides, periods):
    """The sum of all its constituents, fitted to some periods over the run's window."""
    times = np.linspace(1, 2.5, 500)[:, None] * 86400  # Since its date of zero phase.
    amplitudes = (tides.tide_Eamp * np.exp(1j * np.radians(tides.tide_Ephase))).to_numpy()[INSIDE]
    turns = np.exp(-2j * np.pi * times / (3600 * tides.tide_period.to_numpy()))
    eta = (turns @ amplitudes.reshape(len(amplitudes), -1)).real
    angles = 2 * np.pi * times / periods
    fit = np.linalg.lstsq(np.hstack([np.cos(angles), np.sin(angles), times**0]), eta)[0]
    return (fit[0] + 1j * fit[len(periods)]).reshape(amplitudes.shape[1:])


@pytest.mark.verify
def test_the_east_coast_keeps_its_gulf_stream_and_has_the_tide_of_its_file(tmp_path):
    if not FILES.is_dir():
        pytest.skip(f"COAWST's files are not distributed with the project; no {FILES}")
    for path in FILES.glob("*.nc"):
        (tmp_path / path.name).symlink_to(path)
    example = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/tides.md").read_text(), re.DOTALL)[-1]
    (tmp_path / "east_coast.yaml").write_text(example)
    history = modesplit.run(tmp_path / "east_coast.yaml")

    assert (history.status, history.warning, history.time[-1]) == ("ok", "", 2 * 86400)
    assert max(abs(history[f"{name}_drift"]) for name in ("volume", "heat", "salt")) < 1e-12
    # The Gulf Stream runs at 1 to 2.5 m/s, and two days change little of the temperature.
    assert 1 < history.u[-1, 0].max() < 2.5
    first, last = history.temperature[0, 0], history.temperature[-1, 0]
    assert (last - first).std() < 0.25 * first.std()

    grid, tides = (
        xr.load_dataset(FILES / name, decode_times=False, decode_timedelta=False)
        for name in ("Sandy_roms_grid.nc", "tide_forc_Sandy.nc")
    )
    separated = history.tide_period[history.tide_amplitude.notnull().any(["y", "x"])]
    assert list(separated.constituent) == ["M2", "K1", "M4", "M6"]
    m2, deep = history.sel(constituent="M2"), grid.h.to_numpy()[INSIDE] > 1000
    ours = (m2.tide_amplitude * np.exp(1j * np.radians(m2.tide_phase))).to_numpy()[deep]
    theirs = m2_of_the_file(tides, separated.to_numpy())[deep]
    # A clock that was 20 minutes off would miss this.
    assert np.linalg.norm(ours - theirs) < 0.15 * np.linalg.norm(theirs)
