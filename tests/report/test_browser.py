"""The pages in Chromium."""

import os
import shutil
from contextlib import contextmanager

import pytest

from pitwatch.report.portfolio import render_portfolio
from tests.report.runs import FACE, SOIL, TITLE, TUBE, WALL, portfolio_rows

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
QUIET = "gpu quic background-networking component-update sync"
A4_TEXT_PX = 695


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Chromium is not on the PATH; install it to test the pages in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        flags = ["--no-first-run", *(f"--disable-{name}" for name in QUIET.split())]
        launched = driver.chromium.launch(executable_path=CHROMIUM, args=flags)
        yield launched
        launched.close()


@contextmanager
def opened(browser, html, folder):
    """Fails on any console message, dialog or request but that for the page itself."""
    file = folder / "page.html"
    file.write_text(html, encoding="utf-8")
    page, events = browser.new_page(), []
    page.set_default_timeout(120_000)
    for name in ("console", "pageerror", "dialog"):
        page.on(name, lambda event: events.append(event))
    page.on("request", lambda request: events.append(request.url))
    page.goto(file.as_uri())
    yield page
    assert page.locator("script, img, b, main i:has-text('east')").count() == 0
    for width, media in ((1280, "screen"), (360, "screen"), (A4_TEXT_PX, "print")):
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(media=media)
        assert page.evaluate("document.documentElement.scrollWidth - innerWidth") <= 0, (width, media)
    page.close()
    assert events == [file.as_uri()]


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_report_stands_alone_and_shows_markup_as_text(browser, run, tmp_path, language):
    with opened(browser, run.speaking(language).page(), tmp_path) as page:
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        assert page.title() == page.inner_text("h1") == TITLE
        assert WALL in page.inner_text("#wall-1 h2") and TUBE in page.inner_text("#summary")
        assert SOIL in page.locator("#wall-1 .plot text").all_text_contents()
        broken_links = """[...document.querySelectorAll('a')]
            .filter(link => !document.querySelector(link.getAttribute('href'))).length"""
        assert page.evaluate(broken_links) == 0
        clipped = """[...document.querySelectorAll('.plot text')].filter(text => {
            const own = text.getBoundingClientRect(), box = text.closest('.plot').getBoundingClientRect();
            return own.width && (own.left < box.left - 4 || own.right > box.right + 4);
        }).map(text => text.textContent)"""
        assert page.evaluate(clipped) == []


def test_each_row_and_each_mark_of_the_plan_leads_to_its_detail(browser, run, tmp_path):
    with opened(browser, run.page(), tmp_path) as page:
        wall, face = page.locator(".overview tbody").all()
        assert all(each in wall.inner_text() for each in ("RED", WALL, "dig 2", "7.5 / 6"))
        assert FACE in face.inner_text() and wall.locator("svg path").count() == 2
        assert face.bounding_box()["y"] < 720
        for link, anchor in ((wall.locator("a"), "#wall-1"), (face.locator("a"), "#tunnel")):
            link.click()
            assert page.url.endswith(anchor)
        marks = page.locator("#summary .plot a")
        assert {each.partition(": ")[0] for each in marks.locator("title").all_text_contents()} == {
            WALL,
            TUBE,
            FACE,
        }
        marks.filter(has_text=TUBE).click()
        assert page.url.endswith("#wall-1")


def test_the_portfolio_stands_alone_and_shows_markup_as_text(browser, tmp_path):
    with opened(browser, render_portfolio(portfolio_rows()), tmp_path) as page:
        first = page.locator("tbody").first.inner_text()
        assert TITLE in first and TUBE in first and WALL in first
