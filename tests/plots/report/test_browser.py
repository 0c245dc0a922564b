"""The pages in Chromium, offline. All tests share one browser, and those of the report share one page."""

import csv
import io
import os
import shutil

import pytest
from playwright import sync_api as playwright

from tests.plots.planted import HOSTILE, REAL

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

PATIENCE = 120_000  # ms
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
DESK, PHONE = {"width": 1280, "height": 900}, {"width": 390, "height": 844}
# The pixel of a place on the report's map.
PIXEL = """([x, y]) => {
    const map = document.getElementById("map"), box = map.querySelector("canvas").getBoundingClientRect();
    const [left, top] = map.view.origin(), padding = map.view.padding();
    const across = map.view.scale("x")(x), down = map.view.scale("y")(y);
    return [box.left + left + padding.left + across, box.top + top + padding.top + down];
}"""
# The data of the dots in one layer of that map.
DOTS = """(layer) => document.getElementById("map").view.scenegraph().root.items[0].items
    .find((mark) => mark.name === layer + "_marks").items.map((item) => item.datum)"""
FIRST_VIEW = """() => {
    history.replaceState(null, "", location.pathname);
    dispatchEvent(new PopStateEvent("popstate"));
    document.getElementById("explore").scrollIntoView();
}"""


def expect(locator):
    playwright.expect.set_options(timeout=PATIENCE)
    return playwright.expect(locator)


@pytest.fixture(scope="module")
def tab():
    """At the end, nothing but files was requested, and no error was logged."""
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not installed")
    with playwright.sync_playwright() as driver:
        context = driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS).new_context(offline=True, viewport=DESK)
        context.set_default_timeout(PATIENCE)
        page, requests, errors = context.new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        yield page
        assert ([url for url in requests if not url.startswith(("file:", "blob:"))], errors) == ([], [])


@pytest.fixture
def page(tab, report):
    """The report as it opens, at its map. No name may have run as code."""
    if not tab.url.startswith(report.as_uri()) or tab.viewport_size != DESK:
        tab.set_viewport_size(DESK)
        tab.goto(report.as_uri())
    tab.evaluate(FIRST_VIEW)
    tab.locator("#map.drawn").wait_for()
    yield tab
    assert tab.evaluate("window.hacked") is None


def listed(page):
    return page.locator("#networks tbody td:first-child").all_text_contents()


def dots(page, layer="layer_0"):
    page.locator("#map.drawn").wait_for()
    return page.evaluate(DOTS, layer)


def brush(page, start, end):
    page.mouse.move(*page.evaluate(PIXEL, start))
    page.mouse.down()
    page.mouse.move(*page.evaluate(PIXEL, end), steps=3)
    page.mouse.up()


def saved(page, button):
    """Press a button by keyboard. Returns the file's name and content."""
    with page.expect_download() as saving:
        button.press("Enter")
    return saving.value.suggested_filename, saving.value.path().read_bytes()


def saved_rows(page, name):
    file, content = saved(page, page.get_by_label(f"Save {name} as CSV", exact=True))
    assert file == f"{name}.csv"
    return list(csv.DictReader(io.StringIO(content.decode())))


def test_the_brush_filters_the_table_and_tooltips_name_networks(page):
    expect(page.locator("#count")).to_have_text(f"{REAL} of {REAL} networks")
    brush(page, [-1.2, 0.5], [-0.7, 1])
    expect(page.locator("#count")).to_have_text(f"{len(HOSTILE)} of {REAL} networks")
    assert sorted(listed(page)) == sorted(HOSTILE)
    assert float(page.get_by_label("Least locality").input_value()) == pytest.approx(0.5, abs=0.01)
    for at, name in enumerate(HOSTILE):  # they lie below the brush
        page.mouse.move(*page.evaluate(PIXEL, [-0.9, 0.55 + at / 10]))
        expect(page.locator("#vg-tooltip-element.visible td.value").first).to_have_text(name)

    page.select_option("#metric", "louvain_iterations")
    assert sorted(dot["name"] for dot in dots(page) if dot["shown"]) == sorted(listed(page)) == sorted(HOSTILE)
    page.mouse.click(*page.evaluate(PIXEL, [2, 0.8]))
    expect(page.locator("#count")).to_have_text(f"{REAL} of {REAL} networks")


def test_the_keyboard_filters_by_range_and_sorts_without_losing_the_focus(page):
    page.select_option("#metric", "louvain_iterations")
    heading = page.locator("#networks").get_by_role("button", name="number of Louvain sweeps")
    heading.press("Enter")
    assert (set(listed(page)[:3]), listed(page)[3]) == ({"slow", "hungry", "mesh"}, "cell-b")
    expect(heading).to_be_focused()
    page.get_by_label("Least heterogeneity").focus()
    for key in ("1.25", "\t", "1.32", "\t", "\t", "0.1"):
        page.keyboard.press("Tab") if key == "\t" else page.keyboard.type(key)
    expect(page.locator("#networks tbody td")).to_have_text(["slow", "timed out", "1.30", "0.05", "1,000", "5,000"])


def test_back_and_a_reload_keep_the_view(page):
    page.select_option("#metric", "louvain_iterations")
    page.fill("#search", "CELL-")
    for come_back in (lambda: (page.goto("about:blank"), page.go_back()), page.reload):
        come_back()
        assert {dot["name"]: dot["value"] for dot in dots(page) if dot["shown"]} == {"cell-a": 10, "cell-b": 40}
        assert (page.input_value("#metric"), page.input_value("#search")) == ("louvain_iterations", "CELL-")
        assert listed(page) == ["cell-a", "cell-b"]


def test_a_name_leads_to_the_card_and_marks_the_dot(page, study):
    [worst] = study.outliers("bibfs_exponent", limit=1)
    page.locator("#metric-bibfs_exponent .outliers a").first.press("Enter")
    expect(page.locator("#card")).to_be_focused()
    expect(page.locator("#card h3")).to_have_text(worst["name"])
    assert [dot["name"] for dot in dots(page, "ring")] == [worst["name"]]
    _, content = saved(page, page.locator("#save-card"))
    costs = {row["metric"]: row for row in csv.DictReader(io.StringIO(content.decode()))}
    assert len(costs) == page.locator("#card tbody tr").count() == page.locator("#metric option").count()
    shown = [float(costs["bibfs_exponent"][column]) for column in ("observed", "grid")]
    assert shown == pytest.approx([worst["observed"], worst["expected"]], rel=1e-5)

    page.keyboard.press("Tab")
    expect(page.locator("#networks th button").first).to_be_focused()

    page.fill("#search", "hungry")
    page.locator("#networks tbody td").last.click()
    expect(page.locator("#card")).to_contain_text("out of memory")
    page.go_back()
    expect(page.locator("#card h3")).to_have_text(worst["name"])


def test_on_a_card_a_whole_ratio_does_not_look_like_a_count(page):
    for name, title, shown in (("broken", "maximal cliques, per", "1.00"), ("cell-a", "Louvain sweeps", "10")):
        page.fill("#search", name)
        page.locator("#networks tbody a").click()
        expect(page.locator("#card h3")).to_have_text(name)
        assert page.locator("#card tbody tr", has_text=title).locator("td").nth(1).text_content() == shown


def test_a_figure_is_saved_by_keyboard_under_its_name(page):
    for kind, start in (("svg", b"<svg"), ("png", b"\x89PNG")):
        file, content = saved(page, page.get_by_label(f"Save map-bibfs_exponent as {kind.upper()}"))
        assert (file, content[:4]) == (f"map-bibfs_exponent.{kind}", start)


def test_numbers_are_saved_as_csv_and_names_stay_text(page, study):
    outliers = saved_rows(page, "outliers-bibfs_exponent")
    assert {row["name"] for row in outliers} == {f"'{name}" if name[0] == "=" else name for name in HOSTILE}
    score = next(row for row in saved_rows(page, "scores") if row["metric"] == "bibfs_exponent")
    assert float(score["spearman"]) == study.validity("bibfs_exponent")[0]["spearman"]
    slow = next(row for row in saved_rows(page, "observed-expected-bibfs_exponent") if row["name"] == "slow")
    assert float(slow["observed: cost of bidirectional search, as a power of m"]) == pytest.approx(0.5 + 0.4 * 0.05)
    assert {row["closure"] for row in saved_rows(page, "pairs-few-cliques") if row["name"] == "star"} == {"65"}
    lacking = "all => all.filter((table) => !table.closest('figure, article, section').querySelector('.save')).length"
    assert page.locator("table, .chart").evaluate_all(lacking) == 0


def test_the_map_of_the_cliques_has_the_networks_above_1(page, study):
    many = set(study.list("in_study AND cliques_relative > 1 AND heterogeneity BETWEEN -1 AND 1.5").column("name"))
    drawn = {row["name"] for row in saved_rows(page, "map-cliques_relative") if row["panel"].startswith("Real (")}
    assert many and many <= drawn


def test_the_opening_explains_itself_and_no_section_is_empty(page):
    opening = " ".join(page.locator("header").inner_text().split())
    assert opening.startswith("Does an algorithm's cost")
    assert opening.index("grid is a fixed set") < opening.index("typically off by a factor") < opening.index("Ran ")
    empty = "all => all.filter((one) => !one.querySelector('table, .chart, figure')).map((one) => one.id)"
    assert page.locator("section, article").evaluate_all(empty) == []


def test_a_phone_shows_whole_names_the_scores_and_every_chart(tab, report):
    tab.set_viewport_size(PHONE)
    tab.goto(report.as_uri())
    for chart in tab.locator(".chart").all():
        chart.evaluate("chart => chart.scrollIntoView()")
        expect(chart.locator("canvas")).to_be_visible()
    assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    right = "all => Math.max(...all.map((one) => one.getBoundingClientRect().right))"
    for part in (".scores td", "header canvas", "#metrics canvas", "#map canvas", "#networks td:nth-child(2)"):
        assert 0 < tab.locator(part).evaluate_all(right) <= PHONE["width"], part
    narrowest = "all => Math.min(...all.map((one) => one.offsetWidth))"
    assert tab.locator(":is(.outliers, #networks) td:first-child").evaluate_all(narrowest) > 130


def test_a_single_chart_works_offline_and_is_saved_under_its_name(tab, study, tmp_path):
    path = tmp_path / "<b>chart.html"
    study.plot("bibfs_exponent", path, where=f"name = '{HOSTILE[0]}'")
    tab.set_viewport_size(DESK)
    tab.goto(path.as_uri())
    tab.locator(".mark-symbol.role-mark").nth(1).locator("path").hover()
    expect(tab.locator("#vg-tooltip-element.visible td.value").first).to_have_text(HOSTILE[0])
    assert (tab.title(), tab.evaluate("window.hacked")) == ("<b>chart", None)
    file, content = saved(tab, tab.get_by_text("Save as SVG"))
    assert file.endswith("chart.svg") and content.startswith(b"<svg")
