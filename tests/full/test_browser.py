"""The page of a report, in Chromium."""

import shutil
from dataclasses import replace

import made_up
import pytest

from chordalbench.reports.renderers.page import to_page
from chordalbench.reports.report import report_document


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not installed")
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


def test_page_works_offline_on_a_phone_and_sorts_by_value(browser, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(to_page(report_document(made_up.report(made_up.troubled()))), "utf-8")
    page = browser.new_page(viewport={"width": 360, "height": 700})
    page.set_default_timeout(120_000)
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())

    table = page.locator("#timings table", has_text="igraph")
    names = table.locator("tbody").first.locator("tr:not(.group) td:first-child")
    largest_size = table.get_by_role("button", name="median").last
    timed = ["cheat !", "mcs", "igraph", "program *"]  # 1 ns, 208 µs, 1.6 ms and 2.8 ms
    largest_size.click()
    assert names.all_inner_texts()[:4] == timed
    largest_size.click()
    assert names.all_inner_texts()[:4] == timed[::-1]

    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) >= 3
    assert all(widths)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    for fact in ("chordalbench run --seed 0", "Z80", "python 3.11.7", "not simplicial"):
        assert fact in page.inner_text("main")
    assert complaints == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]


def test_page_shows_every_column_of_five_sizes_at_1280_pixels(browser):
    rows = made_up.suite(sizes=(100, 200, 400, 800, 1600), instances=2)
    page = browser.new_page(viewport={"width": 1265, "height": 800})  # beside a scroll bar
    page.set_content(to_page(replace(report_document(made_up.report(rows)), plots={})))
    boxes = page.locator(".scroll")
    hidden = boxes.evaluate_all("all => all.map(e => e.scrollWidth - e.clientWidth)")
    assert len(hidden) >= 5
    assert not any(hidden)
