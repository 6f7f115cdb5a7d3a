"""The page "Your own data", followed with a coast, islands, a lake and a shelf."""

import re

import numpy as np
import pytest
import xarray as xr

from modesplit.io.data.naming.vocabulary import KNOWN
from modesplit_ensemble.execution.member import run_member


def write_bathymetry(path, deepest=4500):
    """Laid out like GEBCO, at two minutes of arc."""
    lon, lat = -14 + (np.arange(420) + 0.5) / 30, 44 + (np.arange(300) + 0.5) / 30
    x, y = np.meshgrid(lon, lat)
    elevation = -deepest + (deepest - 120) / (1 + np.exp(-3 * (x + 7.5 + 1.1 * (y - 48))))
    hills = [(-2.5, 48.2, 2.2, 0.7, 300), (-3.6, 50.7, 1.8, 0.5, 260), (-6.3, 49.9, 0.3, 0.2, 250)]
    for east, north, length, width, height in (*hills, (-2.7, 48.2, 0.25, 0.15, -300)):
        elevation += height * np.exp(-(((x - east) / length) ** 2) - ((y - north) / width) ** 2)
    attributes = {"standard_name": "height_above_mean_sea_level", "units": "m"}
    variables = {"elevation": (("lat", "lon"), elevation.astype("int16"), attributes)}
    xr.Dataset(variables, {"lon": lon, "lat": lat}).to_netcdf(path)


@pytest.fixture
def sea(workspace, page):
    workspace.file = workspace.path / "experiment.yaml"
    workspace.results = workspace.path / "results" / "my-sea"
    page("your-data.md").write_files(workspace.path)
    write_bathymetry(workspace.path / "bathymetry.nc")
    return workspace


def test_a_member_runs_and_logs_what_became_of_the_file_and_an_edit_reruns_all(sea):
    ensemble = sea.ensemble()
    ensemble.folder.prepare()
    member = min(ensemble.members.values(), key=lambda each: each.work)
    assert run_member(member.id, member.settings, ensemble.folder, threads=1) == "ok"
    for text in (ensemble.folder.log(member.id).read_text(), "\n".join(ensemble.describe())):
        assert text.count("elevation: read as depth; interpolated (cell means) to 60 x 48") == 1
    with xr.open_dataset(ensemble.folder.history(member.id)) as history:
        depth = history.thickness[0].sum("z")
        places = {"x": ("place", [-11.5, -6.3, -2.7]), "y": ("place", [46.5, 49.9, 48.2])}
        ocean_island_lake = depth.sel(xr.Dataset(places), method="nearest")
        np.testing.assert_allclose(ocean_island_lake, [4500, 0, 0], atol=1)
        assert depth.where(depth > 0).min() == pytest.approx(20)
    write_bathymetry(sea.path / "bathymetry.nc", deepest=4400)
    assert not sea.ensemble().members.keys() & ensemble.members.keys()


def test_the_page_lists_every_common_name(page):
    listed = set(re.findall(r"`(\w+)`", page("variable-names.md").path.read_text("utf-8")))
    assert {name for names in KNOWN.values() for name in names.common.split()} <= listed


@pytest.mark.verify
def test_the_page_leads_to_a_report(sea):
    sea.command("modesplit", "init", ".")
    assert "interpolated" in sea.modesplit("check")
    assert "interpolated" in sea.command("snakemake", "--cores", "all")
    assert (sea.comparison().status == "ok").all()
    assert "my-sea" in (sea.results / "report.html").read_text("utf-8")


@pytest.mark.verify
@pytest.mark.parametrize("key", ["domain.bathymetry", "initial.file", "forcing.file"])
def test_every_command_refuses_a_bad_file_before_any_work(sea, key):
    elsewhere = {name: (("lat", "lon"), np.ones((2, 2))) for name in ("deptho", "zos", "taux")}
    xr.Dataset(elsewhere, {"lon": [100.0, 101], "lat": [40.0, 60]}).to_netcdf(sea.path / "é b.nc")
    change = f"{key}=é b.nc"
    section, name = key.split(".")
    for output in (
        sea.modesplit("check", "--set", change, status=2),
        sea.modesplit("ensemble", "--set", change, status=2),
        sea.modesplit("run", "-o", "out.nc", "--set", change, status=2),
        sea.snakemake(
            *("--configfile", sea.file, "--config", f"{section}={{{name}: é b.nc}}"), status=1
        ),
    ):
        assert len(re.findall(rf"é b\.nc \({key}\): \w+: covers lon from 100 to 101", output)) == 1
    assert [path.name for path in sea.path.rglob("*.nc") if path.name != "é b.nc"] == [
        "bathymetry.nc"
    ]
