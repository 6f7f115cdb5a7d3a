"""report.html in a real Chromium."""

import csv
import re
from xml.etree import ElementTree

import cmocean
import numpy as np
import pytest
import xarray as xr
from matplotlib.image import imread
from playwright.sync_api import expect
from tests.ensemble import browsing
from tests.ensemble.browsing import column, panes
from tests.ensemble.made_up import made_up

from modesplit.io.last_state import open_last_state
from modesplit_ensemble import open_ensemble, plots
from modesplit_ensemble.advice.recommendation import recommend
from modesplit_ensemble.report.page import write_report
from modesplit_ensemble.store.folder import ResultsFolder

browser, visit = browsing.browser, browsing.visit

# The 210 mm of an A4 sheet, less the page's margins of 14 mm, at 96 pixels an inch.
A4_PIXELS = 687
# The middles of the cells of an 8 × 8 map, in the pixels of its canvas.
COLUMNS, ROWS = (
    2 * (start + size * (np.arange(8) + 0.5) / 8) for start, size in [(74, 326), (360, -326)]
)
PIXELS = """(canvas, [columns, rows]) => rows.map((y) => columns.map((x) =>
    [...canvas.getContext("2d").getImageData(x, y, 1, 1).data.slice(0, 3)]))"""


@pytest.fixture(scope="module")
def ocean(new_workspace):
    """Its longest step is unstable. The start has no symmetry that would hide a turned map."""
    workspace = new_workspace()
    eta = np.random.default_rng(0).normal(0, 0.1, (8, 8))
    xr.Dataset({"eta": (("y", "x"), eta)}).to_netcdf(workspace.path / "start.nc")
    workspace.write(
        initial={"file": "start.nc"},
        time={"end": "48 h", "filter": "ra"},
        output={"interval": "12 h"},
        sweep={"time.dt": ["10 min", "20 min", "6 h"], "grid.staggering": ["A", "C"]},
    ).collect()
    return workspace


def test_the_answer_comes_first(ocean, visit):
    page = visit(ocean.results)
    advice = recommend(ocean.comparison())
    assert page.locator("#answer .lead span, #answer li").all_text_contents() == advice.sentences
    expect(page.locator(".lead")).to_be_in_viewport()
    headings = page.locator("h2").all_text_contents()
    assert headings[:4] == ["Answer", "Stability", "Convergence", "Error against cost"]
    leading = list(zip(column(page, "dt"), column(page, "staggering"), strict=True))
    expected = [(f"{own['dt'] / 60:g}", own["staggering"]) for own in advice.recommended]
    assert leading[: len(expected)] == expected


def test_the_chooser_and_the_slider_show_the_members_own_fields(ocean, visit):
    page, histories = visit(ocean.results), open_ensemble(ocean.results)
    page.select_option("select[name=field]", "eta")
    for step, dt, record in [("10 min", 600, 4), ("10 min", 600, 1), ("20 min", 1200, 1)]:
        page.select_option("select[name=dt]", step)
        page.locator("#time").fill(str(record))
        eta = histories.eta.sel(dt=dt).isel(time=record).values
        shown = [
            pane.evaluate(PIXELS, [list(COLUMNS), list(ROWS)])
            for pane in panes(page).locator("canvas").all()
        ]
        colours = cmocean.cm.balance(0.5 + eta / (2 * abs(eta).max()), bytes=True)[..., :3]
        np.testing.assert_allclose(shown, colours.astype(int), atol=8)
        expect(page.locator("#clock")).to_have_text(f"{12 * record} h")
    page.select_option("select[name='side by side']", "dt")
    panes(page).last.locator("select").select_option("360 min")
    expect(panes(page).last.locator("p")).to_contain_text("unstable: ")


@pytest.mark.slow
def test_a_member_that_blew_up_ends_with_its_last_finite_state(ocean, visit):
    page, comparison = visit(ocean.results), ocean.comparison()
    member = comparison.member.sel(dt=21600, staggering="C").item()
    last = open_last_state(ResultsFolder(ocean.results).history(member))
    page.select_option("select[name=field]", "eta")
    page.select_option("select[name=dt]", "360 min")
    pane, hours = panes(page).last, last.time.item() / 3600
    expect(pane.locator("p")).to_contain_text(f"its last finite state, at {hours:g} h")
    shown = pane.locator("canvas").evaluate(PIXELS, [list(COLUMNS), list(ROWS)])
    eta = last.eta.values[0]
    colours = cmocean.cm.balance(0.5 + eta / (2 * abs(eta).max()), bytes=True)[..., :3]
    np.testing.assert_allclose(shown, colours.astype(int), atol=8)
    page.locator("#time").fill("0")
    expect(panes(page).last.locator("p")).not_to_contain_text("last finite state, at")


@pytest.mark.slow
def test_the_chooser_keeps_the_member_when_the_panes_show_another_setting(ocean, visit):
    page = visit(ocean.results)
    page.select_option("select[name='side by side']", "dt")
    panes(page).last.locator("select").select_option("360 min")
    page.select_option("select[name=staggering]", "C")
    page.select_option("select[name=field]", "u")
    page.select_option("select[name='side by side']", "staggering")
    expect(page.locator("select[name=dt]")).to_have_value("360 min")
    expect(panes(page).last.locator("select")).to_have_value("C")


@pytest.mark.slow
def test_each_figure_is_saved_as_a_picture_of_its_own(ocean, visit):
    page, saved = visit(ocean.results), {}
    panes(page)
    for figure in page.locator("figure").all():
        with page.expect_download() as download:
            figure.get_by_role("button", name="Save figure").click()
        saved[download.value.suggested_filename] = download.value.path()
    assert len(saved) == page.locator("img, svg, canvas").count()
    assert {"stability.svg", "error-against-cost.svg", "parts-of-the-cost.svg"} < saved.keys()
    for name, path in saved.items():
        if name.endswith(".png"):
            assert imread(path, "png").std() > 0.1
        else:
            assert ElementTree.parse(path).find(".//{http://www.w3.org/2000/svg}text") is not None


@pytest.mark.slow
@pytest.mark.parametrize(("media", "width"), [("screen", 390), ("print", A4_PIXELS)])
def test_nothing_is_cut_off_on_a_phone_or_on_paper(ocean, visit, media, width):
    page = visit(ocean.results)
    browsing.assert_all_in_view(page, media, width)
    cells = page.locator("td").all_text_contents()
    assert page.locator("td:visible").all_text_contents() == list(filter(None, cells))
    assert page.locator("figure:visible").count() == page.locator("figure").count()


@pytest.mark.slow
def test_the_fixed_settings_are_listed(ocean, visit):
    page = visit(ocean.results)
    keys, values = (page.locator(tag).all_text_contents() for tag in ("dt", "dd"))
    listed = dict(zip(keys, values, strict=True))
    assert (listed["grid.nx"], listed["time.filter"], listed["time.end"]) == ("8", "ra", "2 d")
    assert listed["physics.gravity"] == "9.81 m s⁻²"
    assert not {"time.dt", "grid.staggering"} & listed.keys()


def test_the_table_sorts_by_value_and_gives_reasons(ocean, visit):
    page, comparison = visit(ocean.results), ocean.comparison()
    errors = [f"{error:.3g}" for error in np.sort(comparison.error.values.ravel())[:4]]
    for expected in (errors, errors[::-1]):
        page.get_by_role("button", name=re.compile("^error")).click()
        assert column(page, "error") == [*expected, "", ""]
    page.get_by_role("button", name="dt (min)", exact=True).click()
    assert column(page, "dt") == ["10", "10", "20", "20", "360", "360"]
    page.fill("#search", "unstable")
    assert column(page, "reason") == comparison.reason.sel(dt=21600).values.tolist()


def test_the_python_function_draws_the_same_fields(ocean):
    histories = open_ensemble(ocean.results).sel(dt=600, time=43200)
    for axes, grid in zip(plots.fields(histories, "eta").axes, "AC", strict=False):
        assert axes.get_title() == f"staggering = {grid}"
        expected = histories.eta.sel(staggering=grid)
        np.testing.assert_array_equal(axes.collections[0].get_array(), expected)


def test_the_users_text_stays_text(workspace, visit):
    names = ["<script>alert(1)</script>.nc", "=1+1", "<!--<img src=x onerror=alert(1)>$&amp;.nc"]
    (workspace.path / "<script>alert(1)<").mkdir()
    for number, name in enumerate(names):
        eta = np.full((8, 8), number / 10)
        xr.Dataset({"eta": (("y", "x"), eta)}).to_netcdf(workspace.path / name)
    workspace.write(sweep={"initial.file": names}).collect()
    page = visit(workspace.results)
    assert sorted(column(page, "file")) == sorted(names)
    assert panes(page).first.locator("option").all_text_contents() == names
    assert page.locator("script").count() == 3
    with (workspace.results / "summary.csv").open() as stream:
        assert [row["file"] for row in csv.DictReader(stream)] == [names[0], "'=1+1", names[2]]


def test_a_section_has_a_map_and_a_line(workspace, visit):
    workspace.write(grid={"nx": 8, "ny": 1, "nz": 2}).collect()
    page = visit(workspace.results)
    for name, title in [("eta", "surface height, from"), ("temperature", "temperature, from")]:
        page.select_option("select[name=field]", name)
        expect(panes(page).locator("canvas")).to_have_attribute("title", re.compile(title))


@pytest.mark.parametrize(("run", "outcome"), [(True, "2 unstable"), (False, "2 failed")])
def test_a_sweep_with_no_usable_member_says_so(workspace, visit, run, outcome):
    workspace.write_oscillation(time={"end": 200}, sweep={"time.dt": [2, 4]}).collect(run)
    page = visit(workspace.results)
    expect(page.locator(".lead")).to_contain_text(re.compile(f"^No member.*{outcome}"))
    assert not page.locator("#convergence, #fields, .recommended").count()
    assert all(column(page, "reason"))


@pytest.mark.verify
def test_five_hundred_members_of_noise_fit_and_the_recommended_one_is_kept(tmp_path, visit):
    steps, gammas = [100.0, 200.0, 400.0, 600.0, 800.0], np.arange(50) / 100
    comparison = made_up({"time.dt": steps, "time.gamma": gammas, "grid.staggering": ["A", "C"]})
    axes = {name: (name, np.arange(200.0), {"units": "m"}) for name in "xy"} | {"time": range(6)}
    noise = np.random.default_rng(0).random((6, 200, 200))
    field = (("time", "y", "x"), noise, {"units": "m", "long_name": "noise"})
    folder = ResultsFolder(tmp_path)
    folder.prepare()
    xr.Dataset(dict.fromkeys(["eta", "u", "v"], field), axes).to_netcdf(tmp_path / "noise.nc")
    for member in comparison.member.values.flat:
        folder.history(member).symlink_to(tmp_path / "noise.nc")
    write_report(comparison.assign_coords(axes), folder, folder.report)
    assert folder.report.stat().st_size < 10e6
    page = visit(tmp_path)
    assert page.locator("tbody tr").count() == 500
    assert panes(page).locator("p").all_text_contents() == ["", ""]
    page.select_option("select[name=dt]", index=0)
    page.select_option("select[name=gamma]", index=49)
    expect(panes(page).first).to_contain_text("no room for this member")
