"""The report's controls, search and sections for chaotic flows, in a real Chromium."""

import numpy as np
import pytest
import xarray as xr
from playwright.sync_api import expect
from tests.ensemble import browsing
from tests.ensemble.browsing import column
from tests.ensemble.made_up import made_up

from modesplit_ensemble.advice.recommendation import recommend
from modesplit_ensemble.report.page import write_report
from modesplit_ensemble.store.folder import ResultsFolder

browser, visit = browsing.browser, browsing.visit
pytestmark = pytest.mark.slow

MEASURES = """
import modesplit

@modesplit.measure
def altitude(history):
    return history.lorenz_z.mean()

@modesplit.measure
def course(history):
    return history.lorenz_x

@modesplit.measure
def broken(history):
    raise ValueError("<b>no shelf</b>")
"""


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    """Nothing damps the computational mode of `none` and `raw`, and one member has a warning."""
    steps, filters = [150.0, 300.0, 600.0, 1200.0, 2400.0], ["none", "ra", "raw", "hora"]
    comparison = made_up({"time.dt": steps, "time.filter": filters, "grid.staggering": ["A", "C"]})
    comparison["warning"] = xr.full_like(comparison.reason, "", dtype=object)
    comparison.warning.loc[1200, "hora", "A"] = "a tracer left its range"
    folder = ResultsFolder(tmp_path_factory.mktemp("report"))
    write_report(comparison, folder, folder.report)
    return comparison, folder.path


def shown_rows(page):
    return list(zip(*(column(page, name) for name in ("dt", "filter", "staggering")), strict=True))


def as_rows(members):
    return {(f"{own['dt'] / 60:g}", own["filter"], own["staggering"]) for own in members}


def ask(page, tolerance, measure):
    page.locator("#answer [name=measure]").select_option(measure)
    page.locator("#answer [name=tolerance]").fill(repr(tolerance))


@pytest.mark.parametrize("measure", ["error", "energy_drift"])
def test_the_controls_agree_with_recommend_in_text_table_and_figure(sweep, visit, measure):
    comparison, folder = sweep
    page, seen = visit(folder), set()
    edge = comparison.error.sel(dt=600, filter="ra", staggering="C").item()
    for tolerance in (1e-7, 2e-5, 1e-3, float(np.nextafter(edge, 0)), edge, 0.1, 3.0):
        ask(page, tolerance, measure)
        advice = recommend(comparison, tolerance, measure)
        assert page.locator(".lead span").all_text_contents() == advice.answer
        page.fill("#search", "recommended")
        assert set(shown_rows(page)) == as_rows(advice.recommended)
        ringed = page.locator("#scatter .recommended title").all_text_contents()
        labels = [f"dt = {a} min, filter = {b}, staggering = {c}" for a, b, c in shown_rows(page)]
        assert sorted(text.splitlines()[0] for text in ringed) == sorted(labels)
        page.fill("#search", "qualifies")
        assert set(shown_rows(page)) == as_rows(advice.qualifying) - as_rows(advice.recommended)
        seen.add(frozenset(labels))
    assert len(seen) >= 4


def test_the_details_belong_to_the_default_and_a_bad_tolerance_changes_nothing(sweep, visit):
    page = visit(sweep[1])
    page.locator("#error-against-cost [name=decades]").fill("-3")
    expect(page.locator("#answer [name=tolerance]")).to_have_value("0.001")
    expect(page.locator("#reasons")).to_be_hidden()
    for text in ("-1", "0", "much", ""):
        page.locator("#answer [name=tolerance]").fill(text)
        expect(page.locator("#answer .invalid")).to_be_visible()
        assert page.locator(".lead span").all_text_contents() == recommend(sweep[0], 1e-3).answer
    page.click("#reset")
    shown = page.locator(".lead span, #reasons li:visible").all_text_contents()
    assert shown == recommend(sweep[0]).sentences


def test_excluded_members_and_warnings_are_marked(sweep, visit):
    page = visit(sweep[1])
    # Two filters at four steps on the A grid and three on the C grid, and the warned member.
    assert page.locator("#scatter .excluded").count() == page.locator("tr.excluded").count() == 15
    (warned,) = page.locator("#scatter .warning title").all_text_contents()
    assert "a tracer left its range" in warned
    page.fill("#search", "warning")
    assert shown_rows(page) == [("20", "hora", "A")]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("ra C", lambda dt, name, grid: (name, grid) == ("ra", "C")),
        ("10 min", lambda dt, name, grid: dt == "10"),
        ("600s, a", lambda dt, name, grid: (dt, grid) == ("10", "A")),
        ("5 min RAW", lambda dt, name, grid: (dt, name) == ("5", "raw")),
        ("dt = 2.5 min filter=hora", lambda dt, name, grid: (dt, name) == ("2.5", "hora")),
        ("unstab A", lambda dt, name, grid: (dt, grid) == ("40", "A")),
        ("tracer", lambda *row: row == ("20", "hora", "A")),
        ("7 min", lambda *row: False),
        ("rk3 (", lambda *row: False),
    ],
)
def test_a_search_keeps_the_rows_that_match_all_its_words(sweep, visit, text, wanted):
    page = visit(sweep[1])
    expected = [row for row in shown_rows(page) if wanted(*row)]
    page.fill("#search", text)
    assert shown_rows(page) == expected
    words = f"{len(expected)} of 40 rows" if expected else f"No member matches “{text}”."
    expect(page.locator("#found")).to_have_text(words)


def test_the_swept_columns_stay_in_view_and_steps_share_one_unit(sweep, visit):
    page = visit(sweep[1])
    cells = page.locator("tbody tr").first.locator("td").all()[:4]
    before = [cell.bounding_box()["x"] for cell in cells]
    page.locator(".scroll").evaluate("(box) => box.scrollTo(500, 0)")
    after = [cell.bounding_box()["x"] for cell in cells]
    assert after == pytest.approx([*before[:3], before[3] - 500], abs=1)
    headings = page.locator("th").all_text_contents()
    assert {"dt (min)", "dt_effective (min)", "max_stable_dt (min)"} < set(headings)
    assert set(column(page, "max_stable_dt")) == {"33.3", "16.7"}


def test_a_chaotic_flow_is_judged_by_its_statistics_and_the_users_measures(workspace, visit):
    (workspace.path / "own.py").write_text(MEASURES)
    workspace.write_oscillation(
        case="lorenz63",
        measures=["altitude", "course", "broken"],
        time={"stepper": "rk3", "end": 60},
        output={"interval": 1},
        perturbation={"amplitude": 0.01},
        statistics={"start": 10},
        reference={"run": False},
        sweep={"time.dt": [0.01, 0.02], "replicas": 3},
    )
    workspace.modesplit("ensemble", "--plugin", "own.py")
    comparison = workspace.comparison()
    page = visit(workspace.results)
    headings = set(page.locator("h2").all_text_contents())
    assert {"Against the baseline", "Statistics", "altitude", "course", "broken"} < headings
    assert "Convergence" not in headings
    expect(page.locator("#measure-broken .warning")).to_contain_text("<b>no shelf</b>")
    offered = page.locator("#answer option").all_text_contents()
    assert "altitude" in offered
    assert "error" not in offered
    assert "the baseline" in column(page, "altitude_verdict")
    for tolerance in (0.003, 0.03, 0.3):
        ask(page, tolerance, "altitude")
        expected = recommend(comparison, tolerance, "altitude").answer
        assert page.locator(".lead span").all_text_contents() == expected
    browsing.assert_all_in_view(page, "screen", 390)
