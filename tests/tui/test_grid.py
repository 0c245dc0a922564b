"""Which generated graphs the map colours."""

import pytest
from extval_db.tui.map.view import MapView

from tests.tui.driver import browsing, pilot_test

# Each row of the planted models becomes another kind: model, size, degree, ground space. Rows 0 and 1 are two seeds.
ROWS = {
    0: ("girg", 1000, 10, "torus"),
    1: ("girg", 1000, 10, "torus"),
    2: ("chung_lu", 1000, 10, None),
    3: ("girg", 1000, 10, "square"),
    4: ("girg", 1000, 20, "torus"),
    5: ("girg", 1000, 20, "torus"),
    6: ("girg", 1000, 20, "square"),
    7: ("girg", 4000, 10, "torus"),
    8: ("girg", 4000, 10, "square"),
    9: ("girg", 1000, 20, "torus"),
    10: ("mine", None, None, None),
}


@pytest.fixture
def mixed(planted):
    values = ", ".join(str((row, *kind)).replace("None", "NULL") for row, kind in ROWS.items())
    planted.sql(
        f"""
        UPDATE names SET model = made_by, target_n = size, target_degree = degree, ground_space = space, seed = y,
            beta = split_part(name, '-', 2)::INTEGER + 10 * greatest(y, 1)
        FROM (VALUES {values}) AS kinds(y, made_by, size, degree, space) WHERE name LIKE 'girg-_-' || y;
        INSERT INTO jobs BY NAME
        SELECT jobs.* REPLACE (
            measures.name AS measure, measures.signature AS signature,
            MAP {{'ifub_hd_bfs': counts['louvain_iterations']}} AS counts
        ) FROM jobs, measures WHERE measure = 'louvain' AND measures.name = 'ifub_hd'
        """,
        write=True,
    )
    return planted


def coloured(user):
    contents = user.app.screen.query_one(MapView).contents
    return {name for name, shown in zip(contents.names, contents.generated.colored, strict=True) if shown}


def names_in(*rows):
    return {f"girg-{x}-{y}" for x in range(6) for y in rows}


@pytest.mark.parametrize(
    ("metric", "rows", "localities"),
    [("louvain_iterations", (0, 1, 2), (0.05, 0.2)), ("ifub_hd_exponent", (2, 3), (0.2, 0.3))],
)
@pilot_test
async def test_the_view_the_chart_and_the_terminal_ui_use_the_same_dots(mixed, metric, rows, localities):
    dots = sorted((x / 2 - 1, locality) for x in range(6) for locality in localities)
    in_view = mixed.sql("SELECT heterogeneity, round(locality, 6) FROM grid_dots WHERE metric = ?", [metric])
    assert sorted(in_view.tuples) == dots

    drawn = [row for table in mixed.plot(metric).to_dict()["datasets"].values() for row in table]
    assert sorted((row["x"], row["y"]) for row in drawn if row.get("name", "").startswith(("GIRG", "Chung"))) == dots

    async with browsing(mixed, metric=metric, first=f"Grid {6 * len(rows)}") as user:
        assert coloured(user) == names_in(*rows)
        await user.press("v", "v")
        await user.until(lambda: "Real" not in user.text)
        assert [row for row in ROWS if user.sign_at(0.5, row / 10) == "●"] == list(rows)


@pilot_test
async def test_other_models_show_beside_the_grid_and_can_become_it(mixed, headline):
    async with browsing(mixed, first="Grid 18 · 6 of other models") as user:
        await user.press("v", "v")
        await user.until(lambda: "Real" not in user.text and user.sign_at(0.5, 1) == "■")
        await user.press("M", *"mine", "enter")
        await user.sees("Grid 6", "grid:")
        assert coloured(user) == names_in(10) and user.sign_at(0.5, 0.2) == "·"
        await user.press("o")
        await user.sees("""--models "model = 'mine'\"""", "odd 1,200 30.000")


@pilot_test
async def test_a_filter_that_leaves_none_of_the_grid_colours_what_it_leaves(mixed):
    async with browsing(mixed, where="target_n = 4000", first="Models 12") as user:
        assert coloured(user) == names_in(7, 8)
