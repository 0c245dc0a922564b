"""Time-outs, findings, twins and winners on the screens."""

import csv

import pytest
from extval_db.tui.map.colors import category_colors

from tests.tui.driver import browsing, pilot_test


def spoil(catalog, status, *names):
    catalog.sql(
        "UPDATE jobs SET status = ?, counts = MAP {} WHERE measure = 'louvain' "
        "AND graph_id IN (SELECT graph_id FROM names WHERE list_contains(?, name))",
        [status, list(names)],
        write=True,
    )


@pilot_test
async def test_a_time_out_never_looks_like_a_missing_value(planted, tmp_path):
    spoil(planted, "error", "mesh")
    spoil(planted, "undefined", "odd")
    spoil(planted, "timeout", "net-10")
    planted.sql("UPDATE jobs SET reals = MAP {'heterogeneity': 0.5, 'locality': 0.5} WHERE graph_id = 17", write=True)
    async with browsing(planted, (160, 45), where="kind = 'real'") as user:
        await user.sees("slow timeout 0.700", "mesh error -1.800", "odd 1.000 0.100", "× timed out ⊗ some timed out")
        assert [user.sign_at(*place) for place in [(0.7, 0.8), (0.5, 0.5), (-1, 0.3), (1, 0.1)]] == ["×", "⊗", "!", "○"]
        await user.press("l", "[")
        assert user.names[-4:] == ["slow", "net-10", "odd", "mesh"]
        await user.press("]", "e")
        await user.enter(str(tmp_path / "rows.csv"))
        await user.sees("Wrote 26 rows", "louvain_iterations timeout ────────×")
        await user.press("enter")
        await user.sees("Louvain sweeps louvain_iterations timeout", "timeout: over 60 s")
    rows = {row["name"]: row for row in csv.DictReader((tmp_path / "rows.csv").read_text().splitlines())}
    exported = [(rows[name]["louvain_iterations"], rows[name]["louvain_iterations_status"]) for name in rows]
    assert {("", "timeout"), ("", "error"), ("", "missing"), ("28", "ok")} <= set(exported)


@pilot_test
async def test_the_finding_is_on_the_first_screen_and_whole_beside_the_outliers(planted, headline):
    rows = planted.validity("louvain_iterations")
    [finding] = filter(None, rows.column("finding"))
    assert "hit a limit" in finding
    async with browsing(planted, (160, 45)) as user:
        await user.sees(f"Number of Louvain sweeps grid: {rows[0]['verdict']}", finding.split(". ")[0])
        await user.pilot.resize_terminal(80, 24)
        await user.press("o", "v")
        await user.sees("Verdict on the number of Louvain sweeps", finding)


@pilot_test
async def test_outliers_rank_by_the_miss_of_a_chosen_predictor(planted):
    spoil(planted, "timeout", "girg-0-0", "girg-0-1", "girg-1-0", "girg-0-2")
    async with browsing(planted, (120, 40)) as user:
        await user.press("o")
        await user.sees("Largest misses of the grid", "slow timeout 26.000 ≥ 1.664", "net-00 10.000 over limit ≤ -")
        assert user.names == planted.outliers("louvain_iterations", limit=None).column("name")
        await user.press("p", *"twin", "enter")
        await user.sees("Largest misses of twins", "wheel 28.000 77.000")
        assert user.names == ["wheel"]
        await user.press("escape", "d")
        await user.sees("residual against twins", "wheel 28 77.000")


@pytest.fixture
def laddered(planted):
    """`wheel` also has two rewired twins, which are newer than the one that is scored, and a scaled one."""
    planted.sql(
        """
        UPDATE names SET kind = 'twin', twin_of = (SELECT hash FROM graphs WHERE id = 1), model = NULL
        WHERE name IN ('girg-5-8', 'girg-5-9', 'girg-5-10');
        INSERT INTO twin_fits BY NAME
        SELECT 1 AS graph_id, 1 AS network_id, variant, seed, scale, 'ok' AS status, md5(name) AS twin_hash,
            true AS reached
        FROM (VALUES ('girg-5-8', 'rewired', 1, 1), ('girg-5-9', 'rewired', 2, 1), ('girg-5-10', 'degrees', 1, 4))
            AS fits(name, variant, seed, scale)
        """,
        write=True,
    )
    return planted


@pilot_test
async def test_the_detail_shows_the_twin_that_is_scored_and_leads_to_the_ladder(laddered):
    [scored] = laddered.residuals("louvain_iterations", against="twin")
    assert scored["sources"] == ["wheel-twin"]
    finding = laddered.explain("louvain_iterations", "wheel")[-1]["finding"]
    async with browsing(laddered, (80, 24)) as user:
        await user.press("enter")
        await user.sees("twin: wheel-twin variant: degrees", "Louvain sweeps 28 28.000 77.000")
        await user.press("x")
        await user.sees(finding, "rewired: every degree (2 twins)", "(26.000 to 28.000)", "The key r makes")
        await user.press("v")
        await user.sees(laddered.explain("louvain_iterations")[-1]["finding"])
        await user.press("escape", "escape", "o", "p", *"twin: rew", "enter")
        await user.sees("wheel 28.000 27.000")
        await user.press("enter")
        await user.sees("twins: girg-5-8, girg-5-9 variant: rewired")
        await user.press("escape", "x")
        await user.sees(finding)


@pilot_test
async def test_a_key_makes_the_twins_that_a_ladder_lacks(filled):
    filled.add_command("lines", "wc -l")
    filled.run("lines", jobs=1)
    async with browsing(filled, metric="lines") as user:
        await user.press("enter", "x")
        await user.sees("twins are missing", "The key r makes")
        await user.press("r")
        await user.until(lambda: "explain: done" in user.text, patience=5)
        await user.until(lambda: "size: n and m (5 twins" in user.text and "The key r makes" not in user.text)
    assert set(filled.sql("SELECT twin_of FROM twins").column("twin_of")) == {"g0"}


@pilot_test
async def test_the_map_is_coloured_by_the_winner(planted, tmp_path):
    table = tmp_path / "rival.csv"
    table.write_text("name,rival\nwheel,30\nodd,7\nslow,900\nmesh,16\nnet-01,1\n")
    planted.import_measure(table)
    rival, louvain = category_colors(dark=True)[:2]
    async with browsing(planted, (160, 45)) as user:
        await user.press(*"jjjj", "W", "space", *"louvain_iterations", "space", "enter")
        await user.sees("winner ● rival ● louvain_iterations", "5 networks: rival 3", "slow rival 900 timeout")
        assert [user.color_at(*place) for place in [(-0.5, 0.9), (1, 0.1), (0.7, 0.8)]] == [louvain, rival, rival]
        assert (user.sign_at(-1, 0.3), user.sign_at(0.5, 0.5)) == ("=", "○")
        await user.press("m", *"rival", "enter")
        await user.sees("rival 1 ●")
        await user.press("W", "space", "enter")
        await user.sees("at least two", "rival 1 ●")
