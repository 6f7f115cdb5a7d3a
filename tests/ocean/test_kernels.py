"""The compiled path: threads, allocation, vector code, bounds and the disk cache."""

import json
import os
import platform
import re
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import load
from modesplit.runs.execution import Simulation

FIELDS = ["eta", "u", "v", "w", "temperature", "volume", "heat_content", "energy"]


def python(code, *arguments, **environment):
    return subprocess.Popen(
        [sys.executable, "-c", code, *arguments],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        text=True,
    )


@pytest.mark.slow
def test_same_bits_on_any_thread_count(rough, staggering):
    settings = rough(staggering, (70, 61, 3), time={"end": 500})
    assert Simulation(load(settings), 3).stepper.state.tiling.lanes == 3
    one, *more = (modesplit.run(settings, threads=threads)[FIELDS] for threads in (1, 2, 3))
    for other in more:
        xr.testing.assert_equal(one, other)


@pytest.mark.parametrize("substepper", ["forward_backward", "ab3_am4", "predictor_corrector"])
def test_tiles_and_wavefronts_change_no_bit(rough, monkeypatch, staggering, substepper):
    settings = rough(
        staggering,
        (45, 31, 3),
        domain={"y_boundary": "periodic"},
        time={"end": 300},
        free_surface={"substepper": substepper, "substeps": 7},
    )
    whole = modesplit.run(settings, threads=1)[FIELDS]
    monkeypatch.setattr("modesplit.models.ocean.workspace._SWEPT_POINTS", 1)
    monkeypatch.setattr("modesplit.models.ocean.free_surface.wavefront._CACHE_BYTES", 1)
    monkeypatch.setattr("modesplit.models.ocean.free_surface.wavefront._STRIP_POINTS", 160)
    xr.testing.assert_equal(whole, modesplit.run(settings, threads=1)[FIELDS])


def test_a_step_allocates_no_field(rough):
    simulation = Simulation(load(rough("C", (96, 96, 2), time={"end": 1e6})), 1)
    for _ in range(3):
        simulation.step(100.0)
    usual = np.setbufsize(64)  # Older NumPy takes a buffer of a fixed size, even for a small sum.
    tracemalloc.start()
    fleeting = []
    for _ in range(10):
        tracemalloc.reset_peak()
        simulation.step(100.0)
        kept, peak = tracemalloc.get_traced_memory()
        fleeting.append(peak - kept)
    tracemalloc.stop()
    np.setbufsize(usual)
    assert max(fleeting) < 96 * 96 * 8 / 10


def test_without_the_jit_every_index_is_in_bounds_and_the_bits_agree(rough, staggering, tmp_path):
    settings = rough(staggering, (4, 3, 3), time={"end": 200})
    code = (
        "import json, sys, modesplit; modesplit.run(json.loads(sys.argv[1])).to_netcdf(sys.argv[2])"
    )
    process = python(code, json.dumps(settings), str(tmp_path / "plain.nc"), NUMBA_DISABLE_JIT="1")
    assert process.wait() == 0
    compiled, plain = modesplit.run(settings), xr.load_dataset(tmp_path / "plain.nc")
    for name in FIELDS:
        np.testing.assert_array_equal(compiled[name], plain[name])


LIST_COMPILED = """
import json, re, sys
from modesplit.kernels import compilation
dispatchers, cached = {}, compilation._cached
compilation._cached = lambda f, n, *a, **k: dispatchers.setdefault(n, cached(f, n, *a, **k))
import modesplit
modesplit.run(json.loads(sys.argv[1]), threads=1)
print(json.dumps([
    (name, len(re.findall(r"(mul|add)pd.*[yz]mm", kernel.inspect_asm(signature))))
    for name, kernel in dispatchers.items() for signature in kernel.stats.cache_misses
]))
"""


@pytest.mark.verify
def test_two_processes_share_one_compilation_whose_loops_are_vectorised(rough, tmp_path):
    settings, cache = json.dumps(rough(time={"end": 300})), str(tmp_path / "cache")
    processes = [python(LIST_COMPILED, settings, MODESPLIT_CACHE=cache) for _ in range(2)]
    compiled = [entry for process in processes for entry in json.loads(process.communicate()[0])]
    assert len(compiled) == len(list((tmp_path / "cache").rglob("*.nbc"))) > 15
    if platform.machine() == "x86_64":
        scalar = {name for name, vector_instructions in compiled if not vector_instructions}
        # One copies scattered points; the other searches a profile, and is not part of a step.
        assert all(re.search("copy_points|available_energy", name) for name in scalar), scalar
