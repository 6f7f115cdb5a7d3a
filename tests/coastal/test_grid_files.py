"""What is read from a grid file, what is refused, and what the output and the pictures keep."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import load
from modesplit.errors import InputError
from modesplit.grid.mesh import Mesh
from modesplit.runs.identity import run_key
from modesplit.runs.planning import plan, refined_settings, skip_reason
from modesplit_ensemble import open_ensemble, plots, run_ensemble
from modesplit_ensemble.plots import true_cells

REAL_GRID = Path(__file__).resolve().parents[3] / "shared/models/roms/east_coast/Sandy_roms_grid.nc"
J, I = np.mgrid[:6, :7].astype(float)  # noqa: E741


def dataset(**variables):
    return xr.Dataset({name: (("eta_rho", "xi_rho"), v + 0 * I) for name, v in variables.items()})


def roms_grid(**changes):
    """5 x 4 cells within a rim, turned by 0.3 radians, with land in one corner."""
    points = (1e3 * I + 2e3j * J) * np.exp(0.3j)
    own = {"x_rho": points.real, "y_rho": points.imag, "pm": 1e-3, "pn": 5e-4, "angle": 0.3}
    own |= {"h": 10 + 10 * I + J, "f": 1e-4 + 1e-6 * J, "mask_rho": 1.0 * (I + J > 2)}
    return dataset(**own | changes)


def geometry_of(file, **sections):
    return problem_of(
        load({"grid": {"file": file, "nz": 2, "vertical": "sigma"}, **sections})
    ).geometry


def test_a_roms_grid_loses_its_rim_but_gives_the_faces_at_the_edges():
    geometry = geometry_of(roms_grid(pm=1 / (1e3 + 100 * I)))
    mesh = geometry.mesh
    assert mesh.block.cells == (4, 5)
    depth = ((10 + 10 * I + J) * (I + J > 2))[1:-1, 1:-1]
    np.testing.assert_allclose(mesh.interior(geometry.depth)[0], depth)
    # ROMS takes the distance across a face as 2 / (pm + pm).
    across = mesh.interior(mesh.face_sizes(0)[0], ("y", "x_f"))[0, 0]
    np.testing.assert_allclose(
        across[[0, -1]], [2 / (1 / 1000 + 1 / 1100), 2 / (1 / 1500 + 1 / 1600)]
    )
    f = mesh.interior(mesh.coriolis_parameter(-0.5, -0.5), ("y_f", "x_f"))[0, :, 0]
    np.testing.assert_allclose(f, 1e-4 + 1e-6 * (np.arange(5) + 0.5))
    np.testing.assert_allclose(mesh.angle(), 0.3)


@pytest.mark.parametrize("angle", [0.3, np.degrees(0.3)])
def test_an_angle_in_degrees_is_told_from_one_that_is_only_labelled_so(angle):
    file = roms_grid(angle=angle)
    file["angle"].attrs["units"] = "degree"
    np.testing.assert_allclose(geometry_of(file).mesh.angle(), 0.3)


def test_the_mask_holds_over_a_flat_bottom_too():
    geometry = geometry_of(roms_grid().drop_vars("h"), domain={"depth": 70})
    np.testing.assert_allclose(
        geometry.mesh.interior(geometry.depth)[0], 70 * (I + J > 2)[1:-1, 1:-1]
    )


@pytest.mark.skipif(not REAL_GRID.exists(), reason="ROMS's east-coast grid is not on this machine")
def test_the_positions_alone_give_a_real_grids_own_sizes_and_faces():
    """That file was made for a sphere 0.07% smaller than ours."""
    with xr.open_dataset(REAL_GRID) as file:
        for given in (REAL_GRID, file[["lon_rho", "lat_rho"]]):
            mesh = Mesh(load({"grid": {"file": given}}))
            for size, inverse in zip(mesh.sizes(), (file.pm, file.pn), strict=True):
                np.testing.assert_allclose(mesh.interior(size)[0] * inverse[1:-1, 1:-1], 1, 1e-3)
            np.testing.assert_allclose(mesh.positions(("y", "x_f"))[0], file.lon_u[1:-1])
            np.testing.assert_allclose(mesh.positions(("y_f", "x"))[1], file.lat_v[:, 1:-1])


@pytest.mark.parametrize(
    ("file", "sections", "message"),
    [
        (
            dataset(x=1e3 * (I + J * (J > 3)), y=1e3 * J),
            {},
            r"not orthogonal.* degrees at x = .*j = \d",
        ),
        (dataset(x=1e3 * I + 1e3 * J, y=1e3 * J), {}, "its lines meet at 45.0 degrees"),
        (dataset(lon=I, lat=-J), {}, "is mirrored"),
        (dataset(h=I), {}, "holds no grid"),
        (dataset(x=0.0, y=J), {}, "a cell of no size"),
        (roms_grid(pm=np.where(I == 2, np.nan, 1e-3)), {}, "pm: is missing .* i = 2, j = 0"),
        (roms_grid(mask_rho=0.0), {}, "has no water"),
        (roms_grid(h=J - 2), {}, "cells cannot dry"),
        (roms_grid(), {"grid": {"nx": 7}}, "grid.nx: is 7, but .* gives 5, without its rim"),
        (roms_grid(), {"grid": {"x_widths": [1, 2]}}, "remove x_widths"),
        (dataset(lon=I, lat=10 * J), {"domain": {"y_boundary": "periodic"}}, "cannot be joined"),
        ("absent.nc", {}, r"absent.nc \(grid.file\): no such file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_grid_gets_one_message(file, sections, message):
    with pytest.raises(InputError, match=message):
        plan(load(sections | {"grid": {"file": file, **sections.get("grid", {})}}))


def test_a_skewed_corner_on_land_does_no_harm():
    file = dataset(x=1e3 * I + 500 * (I + J == 0), y=1e3 * J, mask=1.0 * (I + J > 1))
    assert load({"grid": {"file": file}}).grid.nx == 7


def test_a_run_is_known_by_its_grids_content():
    keys = [run_key(load({"grid": {"file": roms_grid(h=depth)}})) for depth in (10.0, 20.0, 10.0)]
    assert keys[0] == keys[2] != keys[1]


def test_widths_set_the_axes_and_are_halved_by_refinement():
    settings = load({"grid": {"x_widths": ["1 km", "3 km", "2 km"]}})
    np.testing.assert_allclose(Mesh(settings).axes["x"], [500, 2500, 5000])
    np.testing.assert_allclose(Mesh(settings).distances_to_edges()["east"][0], [5500, 3500, 1000])
    finer = load(refined_settings(settings, 2))
    np.testing.assert_allclose(Mesh(finer).axes["x_f"], [0, 500, 1000, 2500, 4000, 5000])


@pytest.mark.parametrize(
    "others", [{"case": "transport"}, {"assimilation": {"background_error": 0.1}}], ids=str
)
def test_what_needs_equal_cells_is_skipped(others):
    reason = skip_reason(load({"grid": {"x_widths": [1, 2, 3, 4]}, **others}))
    assert reason.startswith("grid.x_widths: ")


def test_a_section_follows_the_bottom_up_to_the_coast():
    depth = np.array([[0.0, 10, 30]])
    heights = np.where(depth > 0, -np.array([0.25, 0.75])[:, None, None] * depth, np.nan)
    known = {"bottom_depth": depth, "resting_height": heights, "x": np.array([5.0, 15, 25])}
    outline = true_cells.section_outline(known, {"z": 2, "x": 3}, 0)
    np.testing.assert_allclose(outline.up[:, 1:], [[0, 0, 0], [-5, -10, -15], [-10, -20, -30]])
    np.testing.assert_allclose(outline.across[0], [0, 10, 20, 30])
    assert outline.land.tolist() == [[True, False, False]] * 2


def short_run(**grid):
    file = dataset(lon=178 + I / 2, lat=30 + J / 2, h=100 + 50 * I, mask=1.0 * (I + J > 0))
    return {
        "grid": {"file": file, "nz": 2, "vertical": "sigma", **grid},
        "time": {"dt": 60, "end": 120},
        "perturbation": {"amplitude": 0.1},
    }


def test_a_members_fields_carry_their_own_positions_and_depths():
    history = modesplit.run(short_run())
    assert {"longitude_u", "latitude_u"} == {n for n in history.u.coords if "itude" in n}
    np.testing.assert_allclose(history.u.longitude_u[0], 177.75 + np.arange(8) / 2)
    np.testing.assert_allclose(history.v.latitude_v[:, 0], 29.75 + np.arange(7) / 2)
    np.testing.assert_allclose(history.temperature.resting_height[:, 1, 2], [-50, -150])
    assert history.bottom_depth[0, 0] == 0
    assert "standard_name" not in history.x.attrs


@pytest.mark.verify
def test_the_comparison_and_its_pictures_have_the_true_positions(tmp_path):
    sweep = {"sweep": {"grid.staggering": ["A", "C"]}, "reference": {"run": False}}
    document = short_run() | sweep | {"output": {"directory": str(tmp_path)}, "name": "bay"}
    comparison = run_ensemble(document, cores=1)
    for own in (comparison, open_ensemble(tmp_path / "bay")):
        assert own.u.longitude.dims == ("y", "x")
        np.testing.assert_allclose(own.u.longitude, 178 + I / 2)
        np.testing.assert_allclose(plots.fields(own, "u").axes[0].get_xlim(), [177.75, 181.25])
        section = plots.fields(own, "temperature", section=True).axes[0]
        np.testing.assert_allclose(section.get_ylim(), [-400, 0])
    assert "temperature (section)" in (tmp_path / "bay" / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_a_member_on_a_files_grid_starts_another_run_as_it_is(tmp_path):
    first = modesplit.run(short_run())
    first.to_netcdf(tmp_path / "first.nc")
    again = {"initial": {"file": str(tmp_path / "first.nc")}, "perturbation": {"amplitude": 0}}
    second = modesplit.run(short_run() | again)
    for name in ("eta", "u", "v", "temperature"):
        np.testing.assert_allclose(second[name][0], first[name][-1], rtol=1e-12)
