"""The pages in Chromium, offline."""

import os
import shutil

import pytest
from playwright import sync_api as playwright

from tests.plots.planted import HOSTILE, REAL

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

PATIENCE = 120_000  # ms
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
# The pixel of a place on the report's map.
PIXEL = """([x, y]) => {
    const map = document.getElementById("map"), box = map.querySelector("canvas").getBoundingClientRect();
    const [left, top] = map.view.origin(), padding = map.view.padding();
    const across = map.view.scale("x")(x), down = map.view.scale("y")(y);
    return [box.left + left + padding.left + across, box.top + top + padding.top + down];
}"""


def expect(locator):
    playwright.expect.set_options(timeout=PATIENCE)
    return playwright.expect(locator)


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not installed")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


@pytest.fixture
def visit(browser):
    """Open a file. At the end, nothing else was requested, no error was logged, and no name ran as code."""
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 900})
    context.set_default_timeout(PATIENCE)
    page, requests, errors = context.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))

    def open_file(path):
        page.goto(path.as_uri())
        return page

    yield open_file
    assert (requests, errors, page.evaluate("window.hacked")) == ([page.url], [], None)
    context.close()


@pytest.fixture
def page(visit, report):
    page = visit(report)
    page.locator("#map.drawn").wait_for()
    page.locator("#explore").evaluate("section => section.scrollIntoView()")
    return page


def listed(page):
    return page.locator("#networks tbody td:first-child").all_text_contents()


def brush(page, start, end):
    page.mouse.move(*page.evaluate(PIXEL, start))
    page.mouse.down()
    page.mouse.move(*page.evaluate(PIXEL, end), steps=3)
    page.mouse.up()


def test_the_brush_filters_the_table_and_tooltips_name_networks(page):
    expect(page.locator("#count")).to_have_text(f"{REAL} of {REAL} networks")
    brush(page, [-1.2, 0.5], [-0.7, 1])
    expect(page.locator("#count")).to_have_text(f"{len(HOSTILE)} of {REAL} networks")
    assert sorted(listed(page)) == sorted(HOSTILE)
    for at, name in enumerate(HOSTILE):  # they lie below the brush
        page.mouse.move(*page.evaluate(PIXEL, [-0.9, 0.55 + at / 10]))
        expect(page.locator("#vg-tooltip-element.visible td.value").first).to_have_text(name)

    page.select_option("#metric", "louvain_iterations")
    page.locator("#map.drawn").wait_for()
    expect(page.locator("#networks th").last).to_have_text("louvain_iterations")
    assert sorted(listed(page)) == sorted(HOSTILE)
    page.mouse.click(*page.evaluate(PIXEL, [2, 0.8]))
    expect(page.locator("#count")).to_have_text(f"{REAL} of {REAL} networks")


def test_the_table_searches_sorts_and_shows_time_outs(page):
    page.select_option("#metric", "louvain_iterations")
    page.locator("#networks th button").last.click()
    assert (set(listed(page)[:3]), listed(page)[3]) == ({"slow", "hungry", "mesh"}, "cell-b")
    page.fill("#search", "SLOW")
    expect(page.locator("#networks tbody td")).to_have_text(["slow", "1,000", "5,000", "1.30", "0.05", "timed out"])


def test_every_chart_of_the_report_is_drawn_and_can_be_saved(page):
    charts = page.locator(".chart").all()
    assert len(charts) == 20
    for chart in charts:
        chart.evaluate("chart => chart.scrollIntoView()")
        expect(chart.locator("canvas")).to_be_visible()
    for kind, start in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
        charts[-1].locator("details").evaluate("menu => (menu.open = true)")
        link = charts[-1].get_by_text(f"Save as {kind}")
        link.dispatch_event("mousedown")  # this renders the file
        expect(link).not_to_have_attribute("href", "#")
        with page.expect_download() as saving:
            link.dispatch_event("click")
        assert saving.value.path().read_bytes().startswith(start)


def test_a_single_chart_works_offline(visit, study, tmp_path):
    path = tmp_path / "<b>chart.html"
    study.plot("bibfs_exponent", path, where=f"name = '{HOSTILE[0]}'")
    page = visit(path)
    page.locator(".mark-symbol.role-mark").nth(1).locator("path").hover()
    expect(page.locator("#vg-tooltip-element.visible td.value").first).to_have_text(HOSTILE[0])
    assert page.title() == "<b>chart"
