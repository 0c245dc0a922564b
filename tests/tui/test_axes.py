import extval_db.tui
import numpy as np
import pytest
from extval_db.tui.map.rulers import Ruler
from hypothesis import given, settings
from hypothesis import strategies as st

from extval_db import Axis, UsageError
from tests.tui.driver import browsing, pilot_test
from tests.tui.test_overview import shows_exactly


@pytest.fixture
def with_volume(planted, tmp_path):
    """With a column that needs a log scale."""
    table = tmp_path / "volume.csv"
    table.write_text("name,volume\n" + "".join(f"net-{i:02},{2**i}\n" for i in range(20)))
    planted.import_measure(table)
    return planted


@pilot_test
async def test_a_key_changes_the_axes_of_map_filters_and_scores(with_volume):
    async with browsing(with_volume) as user:
        await user.press("a", *"volume", "enter", "enter")
        await user.sees("volume (log)", "1 10 100 1k 10k 100k", "Real 20 of 26 · 6 unplaced")
        assert user.table.columns[2:4] == ["volume", "locality"]
        await user.press("2")
        await user.sees("(local, high volume)")
        await shows_exactly(user, with_volume, [f"net-{i}" for i in range(10, 20)])
        await user.press("escape", "o")
        real = with_volume.validity("louvain_iterations", axes="volume,locality", predictors="real")[0]
        await user.sees('--axes "volume,locality"', f"real 20 {real['spearman']:.2f}")
        await user.press("escape", "A")
        await user.sees("heterogeneity ┬", "Real 25 of 26")


@pilot_test
async def test_axes_that_are_removed_give_way_to_the_usual_ones(with_volume):
    async with browsing(with_volume, axes="locality,VOLUME", first="volume (log) Real 20") as user:
        await user.press("1")
        await user.sees("(high volume, non-local)")
        with_volume.remove_measure("volume")
        await user.sees("locality Real 25 of 26")


@pytest.mark.parametrize(
    ("options", "cause"), [({"axes": "localty,n"}, "Did you mean locality"), ({"models": "n < 0"}, "No model graph")]
)
def test_wrong_options_are_refused_before_the_screen_opens(planted, options, cause):
    with pytest.raises(UsageError, match=cause):
        extval_db.tui.browse(planted.path, **options)


@settings(derandomize=True, deadline=None)
@given(st.floats(1e-6, 1e6), st.floats(1.01, 1e6), st.booleans(), st.integers(2, 200), st.floats(0, 1))
def test_the_bounds_of_a_cell_hold_its_values_and_hardly_more(low, ratio, log, cells, share):
    ruler = Ruler(Axis("x", low, low * ratio, log=log), cells)
    value = low * ratio**share
    cell = ruler.cell(value)
    below, above = ruler.bounds(cell, cell)
    assert (below or -np.inf) <= value * (1 + 1e-6) and value * (1 - 1e-6) <= (np.inf if above is None else above)
    assert cell in ruler.span((below, above)) and len(ruler.span((below, above))) <= 3
    assert 2 <= len(ruler.ticks(7)) <= 7 or cells < 7
