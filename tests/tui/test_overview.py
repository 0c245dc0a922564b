import csv
import json
import shlex

import pytest
from extval_db.tui.app import Browser
from extval_db.tui.map.colors import ColorScale
from extval_db.tui.themes import DARK, LIGHT
from rich.color import Color, ColorSystem

from extval_db import UsageError
from tests.tui.driver import browsing, pilot_test
from tests.tui.planted import NETWORKS

ALL = f"{len(NETWORKS)} networks"


def where(keep):
    return [name for name, (_, x, y, _) in NETWORKS.items() if y is not None and keep(x, y)]


async def shows_exactly(user, catalog, names):
    """The table, the count and the copied option must all agree."""
    await user.until(lambda: user.names == names)
    await user.sees(f"{len(names)} of {ALL}")
    await user.press("y")
    option, condition = shlex.split(user.app.clipboard)
    assert option == "--where"
    assert catalog.list(condition).column("name") == names
    user.app.clear_notifications()


@pytest.mark.parametrize(("size", "theme"), [((80, 24), "light"), ((200, 50), "dark")])
@pilot_test
async def test_first_screen_has_map_legend_table_and_keys(planted, size, theme):
    async with browsing(planted, size, theme=theme) as user:
        await user.sees(ALL, "Real 25 of 26", "Grid 66", "heterogeneity", "louvain_iterations 10 ●●●●●●●●●")
        await user.sees("wheel 28 -0.500 0.900", "odd 1,200 1.000 0.100", "/ Search", "? Help q Quit")
        await user.sees("1 failed · 279 of" if size[0] > 80 else "% measured")
        assert user.sign_at(-0.5, 0.9) == "◆"
        assert user.sign_at(-1, 0.3) == "◀"
        assert user.color_at(1, 0.1) == ColorScale(0, 1).colors(dark=theme == "dark")[-1]


@pilot_test
async def test_table_stays_visible_in_a_tiny_terminal(planted):
    async with browsing(planted, (40, 12)) as user:
        await user.sees("wheel 28")
        await user.pilot.resize_terminal(12, 5)
        await user.press("l", "l", "j")
        await user.pilot.resize_terminal(80, 24)
        await user.sees("Real 25", "odd 1,200")


@pilot_test
async def test_map_and_table_keep_in_step(planted):
    async with browsing(planted) as user:
        await user.press("j")
        await user.until(lambda: user.sign_at(1, 0.1) == "◆" and user.sign_at(-0.5, 0.9) == "●")
        assert user.sign_at(0.7, 0.8) == "×"
        await user.pilot.click(offset=user.spot(0.75, 0.82))
        await user.until(lambda: user.selected == "slow" and user.sign_at(0.7, 0.8) == "◆")
        await user.press("v")
        await user.until(lambda: "Real" in user.text and "Grid 66" not in user.text)
        await user.press("v")
        await user.until(lambda: "Real" not in user.text and "Grid 66" in user.text)
        await user.pilot.click(offset=user.spot(1.5, 1))
        await user.sees("girg-5-10 30 1.500 1.000 model")
        assert user.selected == "girg-5-10"


@pilot_test
async def test_sorting_and_choosing_columns(planted):
    async with browsing(planted, (80, 24)) as user:
        await user.press("l", "]")
        assert user.names[:3] == ["slow", "odd", "wheel-twin"]
        await user.sees("louvain_iterations▼")
        await user.press("[")
        assert (user.names[0], *user.names[-2:]) == ("tree", "odd", "slow")
        await user.pilot.click(offset=(2, user.table.region.y))
        assert user.names == sorted(NETWORKS)
        await user.press("G")
        await user.sees("wheel-twin 77")
        await user.press(*"lllll")
        await user.sees("‹", "twin 1,093")

        await user.press("$")
        await user.sees("collection tags")
        await user.press("0")
        await user.sees("wheel-twin 77")

        await user.press("c", *"kind", "space", "ctrl+u", *"source", "space", "enter")
        await user.until(lambda: "kind" not in user.table.columns)
        assert user.table.rows()[-2]["source"] == "/data/1"


@pilot_test
async def test_corners_divide_the_map(planted):
    corners = {
        "1": where(lambda x, y: y >= 0.5 and x < 0),
        "2": where(lambda x, y: y >= 0.5 and x >= 0),
        "3": where(lambda x, y: y < 0.5 and x < 0),
        "4": where(lambda x, y: y < 0.5 and x >= 0),
    }
    async with browsing(planted) as user:
        for key, names in corners.items():
            await user.press(key)
            await shows_exactly(user, planted, names)
        assert user.sign_at(-0.5, 0.9) == "·"
        shade, ground = user.background_at(1.4, 0.3), user.background_at(1.4, 0.7)
        assert 10 < shade.red - ground.red < 50, "the area is tinted, and its dots stay readable"
        await user.press("escape")
        await user.until(lambda: user.names == list(NETWORKS))


@pilot_test
async def test_dragging_sets_the_ranges(planted):
    async with browsing(planted) as user:
        start, end = user.spot(0.4, 0.85), user.spot(1.5, 0.45)
        await user.pilot.mouse_down(offset=start)
        await user.pilot.hover(offset=end)
        await user.pilot.mouse_up(offset=end)
        await user.sees("locality BETWEEN", "heterogeneity >=")
        (low, high), (left, right) = user.app.screen.filter.ranges.values()
        assert 0.37 < low <= 0.45 and 0.85 <= high < 0.93 and 0.33 < left <= 0.4 and right is None
        await shows_exactly(user, planted, where(lambda x, y: x >= left and low <= y <= high))


@pilot_test
async def test_filter_form(planted):
    async with browsing(planted, (80, 24)) as user:
        await user.press("f", *"0.1", "tab", "x", "enter")
        await user.sees("takes numbers such as 0.5, not 'x'")
        await user.press("backspace", *"0.8", "down", "down", "1", "down", "right", "right", "enter")
        names = [name for name in where(lambda x, y: 0.1 <= y <= 0.8 and x <= 1) if NETWORKS[name][0] == "real"]
        await shows_exactly(user, planted, names)
        await user.press("f", *["down"] * 6, "right", "enter")
        await shows_exactly(user, planted, ["mesh", "net-03", "net-15"])
        await user.press("f", *["down"] * 5, "space", "down", "enter", "enter")
        await shows_exactly(user, planted, ["net-03"])


@pilot_test
async def test_name_search_and_sql_condition(planted):
    async with browsing(planted, where="kind != 'model'") as user:
        await user.press("/", *"WH")
        await user.until(lambda: user.names == ["wheel", "wheel-twin"])
        await user.press("escape")
        await user.sees(f"27 of {ALL}")
        await user.press("/", *"t's", "enter")
        await shows_exactly(user, planted, [list(NETWORKS)[2]])
        await user.press("escape", "w")
        await user.enter("localty > 0.9")
        await user.sees('"localty" not found', '"locality"')
        assert user.names == list(NETWORKS)
        assert user.app.focused.value == "localty > 0.9"
        await user.press("ctrl+u")
        await user.enter("name IN (SELECT name FROM results WHERE status = 'timeout')")
        await shows_exactly(user, planted, ["slow"])
        assert "not found" not in user.text
        await user.press("escape", "w", *"louvain_it")
        await user.until(lambda: "SQL condition louvain_iterations" in user.text)
        await user.press("right", *" > 99", "enter")
        await shows_exactly(user, planted, ["odd"])


@pilot_test
async def test_an_endless_condition_leaves_the_keys_free_and_can_be_stopped(planted):
    async with browsing(planted) as user:
        await user.press("w")
        await user.enter("n > (SELECT sum(hash(range)) FROM range(100000000000000))")
        await user.sees("Filtering…")
        await user.press("j")
        await user.sees("› odd")
        await user.press("escape")
        await user.sees(ALL)
        assert user.names == list(NETWORKS)


@pilot_test
async def test_keys_move_the_cursor_and_resize_the_map(planted):
    names = list(NETWORKS)
    async with browsing(planted, (80, 24)) as user:
        page = user.table.size.height - 1
        for keys, row in [(["down", "j"], 2), (["up"], 1), (["k", "k"], 0), (["pagedown"], page), (["G"], -1)]:
            await user.press(*keys)
            assert user.selected == names[row], keys
        await user.press("g", "right", "l", "l", "left", "h", "]")
        assert user.table.sorting == ("louvain_iterations", True)
        await user.press("z")
        await user.until(lambda: user.table.size.height == 4 and "Real 25" in user.text)
        await user.press("z")
        await user.until(lambda: user.table.size.height == 20 and "Real 25" not in user.text)


@pilot_test
async def test_a_wrong_start_leaves_all_networks_and_says_why(planted):
    async with browsing(planted, where="nonsense >", metric="nonsense") as user:
        await user.sees("syntax error", "There is no metric")
        assert user.names == list(NETWORKS)


@pilot_test
async def test_metric_and_residual_colour_the_map(planted):
    async with browsing(planted, metric="") as user:
        await user.sees("louvain_iterations 10 ●")  # the only metric with values
        await user.press("m", *"bibfs_exp", "enter")
        await user.sees("bibfs_exponent ○ no value")
        await user.press("m", *"louv", "enter")
        await user.press("d")
        await user.sees("residual against the grid", "odd 1,200 12.000 2.000", "slow timeout 26.000 ≥ 1.664")
        assert "Grid 66" not in user.text
        colors = ColorScale(-1, 1, diverging=True).colors(dark=True)
        assert (user.color_at(1, 0.1), user.color_at(0.5, 0.5)) == (colors[-1], colors[4])


@pilot_test
async def test_without_colour_the_map_has_digits_and_the_cursor_is_reversed(planted, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with browsing(planted, (80, 24)) as user:
        await user.sees("123456789")
        assert user.sign_at(1, 0.1) == "9"
        top = user.table.region.y
        assert [bool(user.app.screen.get_style_at(40, top + row).reverse) for row in (1, 2)] == [True, False]
        styles = [segment.style for strip in user.strips for segment in strip if segment.text.strip()]
        assert all(style.color is None or style.color.is_default for style in styles)
        await user.press("m")
        await user.until(lambda: "louvain_iterations" in user.marked("underline"))
        await user.press("escape", "f", "down", "down", "down", "down")
        await user.until(lambda: "Kind" in user.marked("reverse") and "Locality" not in user.marked("reverse"))
        await user.press("space", "down")
        await user.until(lambda: "model" in user.marked("underline"))


@pytest.mark.parametrize("theme", [DARK, LIGHT], ids=lambda theme: theme.name)
@pytest.mark.parametrize("diverging", [False, True])
def test_the_levels_stay_apart_with_256_colours(theme, diverging):
    colors = [*ColorScale(0, 1, diverging=diverging).colors(theme.dark), theme.background]
    assert len({Color.parse(color).downgrade(ColorSystem.EIGHT_BIT).number for color in colors}) == 10


@pilot_test
async def test_the_theme_is_checked_and_remembered(planted):
    with pytest.raises(UsageError, match="No theme is called 'pink'"):
        Browser(planted, theme="pink")
    async with browsing(planted) as user:
        user.app.theme = "light"
        await user.until(lambda: user.background_at(1.4, 0.7) == (255, 255, 255))
    assert Browser(planted).theme == "light"


@pilot_test
async def test_export(planted, tmp_path):
    rows, chart = tmp_path / "rows.csv", tmp_path / "chart.vl.json"
    rows.write_text("precious")
    async with browsing(planted, where="name LIKE 'net-1%'") as user:
        await user.press("]", "e")
        await user.enter(str(rows))
        await user.sees("This file exists")
        assert rows.read_text() == "precious"
        await user.press("enter")
        await user.sees("Wrote 10 rows")
        written = [(row["name"], row["louvain_iterations"]) for row in csv.DictReader(rows.read_text().splitlines())]
        assert written == [(f"net-{i}", str(10 + i)) for i in range(19, 9, -1)]

        await user.press("e")
        await user.enter(str(chart))
        await user.sees("Wrote the chart")
        assert "vega-lite" in json.loads(chart.read_text())["$schema"]
        assert "net-15" in chart.read_text() and "net-05" not in chart.read_text()

        await user.press("e")
        await user.enter(str(planted.path))
        await user.press("enter")
        await user.sees("itself")
    assert len(planted.list()) == len(NETWORKS)


@pilot_test
async def test_help_palette_and_quit(planted):
    async with browsing(planted) as user:
        await user.press("?")
        await user.sees("/ Search by name", "1 Filter to the upper left corner")
        await user.press("escape", "ctrl+p", *"lower right")
        await user.until(lambda: "Key: 4" in user.text and "Key: 3" not in user.text)
        await user.press("enter")
        await user.sees("(non-local, heterogeneous)", "locality < 0.5 AND heterogeneity >= 0")
        await user.pilot.press("q")
        await user.until(lambda: user.app.return_code == 0)


def test_command_needs_a_terminal(extval, catalog):
    assert "needs a terminal" in extval("browse", status=2).stderr
    assert not catalog.path.exists()
