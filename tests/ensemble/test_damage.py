"""Damaged files, files from the future, and disks that take no more."""

import os
import re
import shlex
import shutil
import subprocess

import netCDF4
import pytest
import xarray as xr

from modesplit.errors import InputError
from modesplit_ensemble import open_ensemble
from modesplit_ensemble.store import integrity

PRIVATE = ("unshare", "--map-root-user", "--mount")


@pytest.fixture(scope="module")
def original(new_workspace):
    workspace = new_workspace().write(sweep={"time.dt": [600, 900, 1200, 1800]})
    workspace.collect()
    return workspace


@pytest.fixture
def copy(workspace, original):
    shutil.copytree(original.path, workspace.path, dirs_exist_ok=True, copy_function=shutil.copy)
    return workspace


def member_file(workspace, step):
    (path,) = workspace.results.glob(f"members/dt-{step}_*.nc")
    return path


def change_one_bit(path):
    """In a field's values, where NetCDF cannot notice, and with the file's time put back."""
    values = xr.load_dataset(path).eta.values[1].tobytes()
    content, before = bytearray(path.read_bytes()), path.stat()
    content[content.index(values) + len(values) // 2] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.slow
def test_damaged_members_are_named_and_run_again_and_no_others(copy, original):
    assert not integrity.find_damage(copy.ensemble().folder, copy.member_times(), remember=True)
    damaged = [member_file(copy, step) for step in (600, 900, 1200)]
    change_one_bit(damaged[0])
    with pytest.raises(InputError, match=f"{damaged[0].name}: damaged, since its bytes"):
        open_ensemble(copy.results).eta.load()
    os.truncate(damaged[1], 20000)
    os.truncate(damaged[2], 0)
    with pytest.raises(InputError, match=r"dt-1200_\w+\.nc: damaged, since it has 0 bytes"):
        open_ensemble(copy.results)
    before = copy.member_times()
    assert copy.modesplit("ensemble", "--dry-run").count("rule run_member:") == 3
    assert copy.member_times() == before

    output = copy.modesplit("ensemble", "--cores", 1)
    assert all(f"{path.name}: damaged" in output for path in damaged)
    rewritten = {member for member, _ in copy.member_times().items() - before.items()}
    assert rewritten == {path.stem for path in damaged}
    copy.assert_same_results(original)


@pytest.mark.verify
def test_a_member_that_is_damaged_during_the_run_fails(workspace):
    workspace.write_oscillation(sweep={"time.dt": [0.05, 0.1]})
    faults = workspace.faults({0.1: "spoil"})
    output = workspace.modesplit("ensemble", "--cores", 1, status=1, environment=faults)
    assert output.splitlines()[-1].startswith("Failed: 1.")
    assert "its file was damaged: it has 100 bytes" in workspace.comparison().reason[0].item()


def test_a_file_is_read_only_until_its_checksum_is_confirmed(copy, monkeypatch):
    folder, members = copy.ensemble().folder, copy.member_times()
    digest, read = integrity.hashlib.file_digest, []
    monkeypatch.setattr(integrity.hashlib, "file_digest", lambda *a: read.append(a) or digest(*a))
    for _ in range(2):
        assert not integrity.find_damage(folder, members, remember=True)
        assert len(read) == len(members)


def test_a_member_without_a_checksum_stands_if_it_can_be_read(copy):
    shutil.rmtree(copy.results / "checksums")
    os.truncate(cut := member_file(copy, 600), 20000)
    found = integrity.find_damage(copy.ensemble().folder, copy.member_times(), remember=True)
    assert list(found) == [cut.stem]
    assert len(list(copy.results.glob("checksums/*"))) == 4


def test_open_ensemble_names_a_damaged_comparison(copy):
    os.truncate(copy.results / "comparison.nc", 5000)
    with pytest.raises(InputError, match=r"comparison\.nc: cannot be read"):
        open_ensemble(copy.results)


def test_a_member_of_a_newer_format_is_refused_and_never_deleted(copy):
    with netCDF4.Dataset(path := member_file(copy, 600), "a") as file:
        file.format_version = 99
    content = path.read_bytes()
    assert f"{path.name}: format_version 99" in copy.modesplit("ensemble", status=2)
    assert f"Keeping results/tiny/members/{path.name}" in copy.write().modesplit("clean")
    assert path.read_bytes() == content


def on_own_disk(workspace, script):
    """Run a shell script where `results` is a small disk that only it sees; copy that back."""
    mount = "mount -t tmpfs -o size=2m none results"
    if not shutil.which("unshare") or subprocess.call(
        [*PRIVATE, "sh", "-c", mount], cwd=workspace.path
    ):
        pytest.skip("this system lets no user mount a private disk")
    (workspace.path / "results").rename(workspace.path / "kept")
    before = f"mkdir results; {mount}; cp -r kept/. results"
    whole = f"{before}; {script}; status=$?; cp -r results after; exit $status"
    output = workspace.command(shutil.which("unshare"), *PRIVATE[1:], "sh", "-c", whole, status=1)
    (workspace.path / "results").rmdir()
    (workspace.path / "after").rename(workspace.path / "results")
    return output


@pytest.mark.verify
def test_on_a_disk_that_is_full_to_the_brim_clean_makes_room(copy):
    """Snakemake's own log is on that disk too."""
    program = shlex.quote(str(copy.scripts / "modesplit"))
    arguments = "../tiny.yaml --set output.directory=. --set grid.nx=4"
    commands = f"{program} ensemble {arguments}; {program} clean {arguments}"
    output = on_own_disk(copy, f"{FILL.format(0)}; (cd results; {commands}); false")
    assert output.count("cannot be written: No space left on device") == 1
    assert not copy.member_times()


def contents(workspace):
    files = [*workspace.results.glob("[!.]*.*"), *workspace.results.glob("members/*.nc")]
    return {path.name: path.read_bytes() for path in files}


FILL = "head -c 3M /dev/zero > results/ballast 2> /dev/null; truncate -s -{} results/ballast"
ROOM_FOR_THE_FIGURE = "$(($(wc -c < results/tiny/overview.png) + 20000))"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("steps", "trouble", "message"),
    [
        ([600, 720, 900, 1440, 2400], FILL.format("24K"), r"\.nc: .* No space left on device"),
        (
            [600, 900],
            FILL.format(ROOM_FOR_THE_FIGURE),
            r"comparison\.nc: .* No space left on device",
        ),
        ([600, 720], "mount -o remount,ro results", "tiny: .* Read-only file system"),
    ],
    ids=["members", "comparison", "read_only"],
)
def test_a_disk_that_takes_no_more_gives_one_error_and_keeps_the_results(
    copy, steps, trouble, message
):
    before = contents(copy)
    copy.write(sweep={"time.dt": steps})
    command = shlex.join([str(copy.scripts / "modesplit"), "ensemble", "tiny.yaml", "--cores=1"])
    # As if the disk had filled after the check for room.
    output = on_own_disk(copy, f"{trouble}; MODESPLIT_MAX_DISK_BYTES=1e9 {command}")
    assert output.count("cannot be written") == 1
    assert re.search(message, output.splitlines()[-1]), output
    assert contents(copy) == before
    assert len(list(copy.results.glob("logs/*"))) <= len(copy.member_times()) + 1
    assert not copy.hidden_files()
