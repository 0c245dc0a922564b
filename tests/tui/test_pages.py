from unittest.mock import Mock

from extval_db.tui.screens.sql_pane import ROW_LIMIT

from tests.tui.driver import browsing, pilot_test
from tests.tui.planted import MARKUP

ENDLESS = "SELECT sum(hash(range)) FROM range(100000000000000)"


@pilot_test
async def test_outliers_and_scores_follow_the_filter(planted):
    async with browsing(planted, (80, 24)) as user:
        await user.press("o")
        await user.sees("odd 1,200 12.000 2.000", "odd: high avg_degree 80", "of 25 networks")
        assert user.names[0] == "odd"
        await user.press("enter")
        await user.sees("source: /data/2", "Louvain sweeps 1,200 12.000 – ┊━", "━▶", "no twin yet")
        assert "Clique number" not in user.text and "clique_number" in user.text, "what is missing is listed once"
        await user.press("escape", "escape", "/", *"net", "enter", "o")
        grid = planted.validity("louvain_iterations", where="name LIKE 'net%'")[0]
        assert grid["spearman"] > 0.95
        await user.press("v")
        await user.sees(f"grid 20 {grid['spearman']:.2f} {grid['spearman_adjusted']:.2f}", grid["verdict"])
        await user.until(lambda: sorted(user.names) == [f"net-{i:02}" for i in range(20)])


@pilot_test
async def test_outliers_have_a_map_and_change_the_metric(planted):
    async with browsing(planted, (200, 50), metric="diameter") as user:
        await user.press("o")
        await user.sees("diameter is no metric")
        await user.press("m", *"louvain_it", "enter")
        await user.sees("Outliers of louvain_iterations", "odd 1,200 12.000 2.000", "residual -")
        await user.until(lambda: user.sign_at(1, 0.1) == "◆")
        await user.pilot.click(offset=user.spot(-0.5, 0.9))
        await user.until(lambda: user.selected == "wheel")
        await user.press("t", *"seen", "enter", "escape")
        await user.sees("louvain_iterations 10 ●", "real, seen")


@pilot_test
async def test_detail_compares_draws_and_leads_on(planted):
    async with browsing(planted, (200, 50)) as user:
        await user.press("enter")
        await user.sees("source: /data/1", "twin: wheel-twin", "Louvain sweeps louvain_iterations 28 28.000 77.000")
        await user.sees("heterogeneity -0.500", "It cannot be drawn", "not computed yet")
        nearest = planted.nearest("wheel", 2).column("name")
        await user.until(lambda: user.table.order and user.names[:2] == nearest)
        await user.press("n", "j", "enter")
        await user.sees(f"extval {nearest[1]}")
        await user.press("escape")
        await user.sees("extval wheel")
        await user.until(lambda: "└" in user.text and user.sign_at(-0.5, 0.9) == "◆")
        await user.pilot.click(offset=user.spot(1, 0.1))
        await user.sees("extval odd", "source: /data/2")


@pilot_test
async def test_detail_says_why_a_value_is_missing_and_tags(planted):
    async with browsing(planted, (200, 50), where="name = 'slow'") as user:
        await user.press("enter")
        await user.sees("timeout: over 60 s – louvain_iterations")
        await user.press("t")
        await user.enter("hard, [red]new")
        await user.sees("tags: [red]new, hard")
        await user.press("t")
        await user.enter("-hard")
        await user.until(lambda: "tags: [red]new" in user.text and "hard" not in user.text)
    assert planted.list(names="slow")[0]["tags"] == ["[red]new"]


@pilot_test
async def test_a_name_like_markup_is_shown_as_typed(planted):
    typed = MARKUP.replace("\x1b", "\\x1b")
    async with browsing(planted, (200, 50)) as user:
        await user.press("j", "j")
        await user.until(lambda: user.text.count(typed) == 3)  # heading, summary and table
        await user.press("enter")
        await user.sees(f"extval {typed}", "louvain_iterations 20 20.000")
        await user.press("t")
        await user.sees(f"Tag {typed}")
        await user.press("escape", "escape", "o")
        await user.sees(f"{typed} 20.000")
        await user.press("escape", "s")
        await user.enter("SELECT error(name) FROM networks WHERE graph_id = 3")
        await user.sees(f"Error: {typed}")
        assert "\x1b" not in user.text


@pilot_test
async def test_sql_rows_errors_named_queries_and_history(planted):
    async with browsing(planted, (80, 24)) as user:
        await user.press("s")
        await user.sees("column type meaning name VARCHAR")
        await user.press(*"SELECT max(louvain_it", "right", *") FROM netw", "right", "enter")
        await user.sees("SELECT max(louvain_iterations) FROM networks", "1 row", "1,200")
        keyword, name = (user.app.screen.get_style_at(x, 1).color for x in (1, 12))
        assert keyword != name
        await user.press("ctrl+u")
        await user.enter("SELECT nam FROM networks")
        await user.sees('"nam" not found')
        await user.press("ctrl+u")
        await user.enter("DELETE FROM tags")
        await user.sees("would change the catalog")
        await user.press("ctrl+u")
        await user.enter("SELECT kind, count(*) AS n FROM networks GROUP BY 1 ORDER BY 2")
        await user.sees("3 rows", "twin 1 real 26 model 66")
        assert "would change" not in user.text
        await user.press("ctrl+n", *"failures", "enter")
        await user.sees("slow louvain timeout")
        await user.press("tab", "enter")
        await user.sees("source: /data/4")
    async with browsing(planted, (80, 24)) as user:
        await user.press("s", "up", "up", "enter")
        await user.sees("twin 1 real 26 model 66")
        await user.press("ctrl+r", *"delete", "enter")
        await user.until(lambda: user.in_editor and user.app.focused.text == "DELETE FROM tags")


@pilot_test
async def test_a_burst_of_keys_means_what_they_mean_one_by_one(planted):
    async with browsing(planted) as user:
        await user.press("o", "?", "escape", "escape", "enter", "escape", "/", *"mesh", "enter", "s")
        await user.press(*"SELECT 6 * 7 AS answer", "enter")
        await user.sees("1 row", "answer 42")
        await user.press("escape")
        await user.until(lambda: user.names == ["mesh"])


@pilot_test
async def test_an_endless_query_leaves_the_keys_free_and_can_be_stopped(planted):
    async with browsing(planted) as user:
        await user.press("s")
        await user.enter(ENDLESS)
        await user.press(*" --x")
        await user.sees("Running", ") --x")
        await user.press("escape")
        await user.sees("Stopped")
        await user.press("ctrl+u")
        await user.enter("FROM range(100000000000000)")
        await user.sees(f"The first {ROW_LIMIT:,} rows")
        await user.press("ctrl+u")
        await user.enter(ENDLESS)  # quitting must end it too
        await user.sees("Running")


@pilot_test
async def test_detail_draws_a_network_beside_its_twin_with_properties_that_no_run_stored(catalog, monkeypatch):
    catalog.add([(v, (v + step) % 60) for v in range(60) for step in (1, 2)], "ring")
    catalog.twin("ring", variant="rewired", jobs=1)
    async with browsing(catalog, (100, 30), metric="n") as user:
        await user.press("enter")
        await user.sees("Shape, beside ring-twin", "╌╌ its twin", "0.500 7.881")  # its clustering and mean distance
        ring = [line[1:32] for line in user.lines if "│" in line or "┤" in line]
        assert all(line.strip() for line in ring) and not any(line[12:19].strip() for line in ring[2:-2])  # hollow
        await user.press("v")
        await user.sees("matrix by community")
        monkeypatch.setattr("extval_db.tui.drawing.shapes._drawing", Mock(side_effect=MemoryError))
        await user.press("v")
        await user.sees("It cannot be drawn. There is not enough memory.")
    assert not catalog.sql("FROM results WHERE measure = 'clustering'")
