"""Fixtures for a real Chromium. Any console message or request for another file is a failure."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

OUT_OF_VIEW = """[...document.querySelectorAll("body *")].filter((part) => {
    const own = part.getBoundingClientRect();
    const frame = (part.ownerSVGElement ?? document.documentElement).getBoundingClientRect();
    const isClipped = !part.closest("svg, select, input") && part.scrollWidth > part.clientWidth + 1
        && part.clientWidth > 0;
    return own.width > 0 && (own.left < frame.left - 1 || own.right > frame.right + 1 || isClipped);
}).map((part) => part.outerHTML.slice(0, 120))"""


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        (pytest.fail if os.environ.get("MODESPLIT_REQUIRE_CHROMIUM") else pytest.skip)(
            "no Chromium"
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    context = browser.new_context(offline=True)
    troubles = []

    def open_report(folder):
        page, address = context.new_page(), (folder / "report.html").as_uri()
        page.on("request", lambda r: r.url in address or r.url[:5] == "data:" or troubles.append(r))
        page.on("console", lambda message: "readback" in message.text or troubles.append(message))
        for event in ("pageerror", "dialog"):
            page.on(event, lambda trouble: troubles.append(repr(trouble)))
        page.goto(address)
        assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
        return page

    yield open_report
    context.close()
    assert not troubles


def panes(page):
    expect(page.locator("#panes")).to_have_attribute("aria-busy", "false")
    return page.locator(".pane")


def column(page, name):
    headings = [text.split()[0] for text in page.locator("th").all_text_contents()]
    return page.locator(
        f"tbody tr:visible td:nth-child({headings.index(name) + 1})"
    ).all_text_contents()


def assert_all_in_view(page, media, width):
    """No part of the page reaches past its sides, or is wider than what holds it."""
    page.emulate_media(media=media)
    page.set_viewport_size({"width": width, "height": 844})
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert page.evaluate(OUT_OF_VIEW) == []
