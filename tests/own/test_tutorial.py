"""The files in examples/ give what they claim."""

import sys

from tests.support import ROOT
from tests.test_docs import blocks


def test_the_page_shows_the_example_as_it_is():
    shown = blocks("own-algorithms.md", "python")[0]
    assert (ROOT / "examples" / "greedy_colors.py").read_text(encoding="utf-8").endswith(shown)


def test_the_examples_give_possible_values(catalog):
    catalog.ingest([ROOT / "data" / "networks" / f"{name}.txt.gz" for name in ("water-net3", "power-ieee-118")])
    catalog.add_measure(ROOT / "examples" / "greedy_colors.py")
    catalog.add_measure(ROOT / "examples" / "rumor.py", parameters={"share": 0.9})
    catalog.add_command("first_fit", [sys.executable, ROOT / "examples" / "first_fit.py", "{graph}", "{seed}"])
    catalog.run(["greedy_colors", "rumor", "first_fit", "clique_number"], jobs=1)
    rows = catalog.list()
    assert len(rows) == 2
    for row in rows:
        assert row["clique_number"] <= row["greedy_colors"] <= row["max_degree"] + 1
        assert row["clique_number"] <= row["first_fit_colors"] <= row["max_degree"] + 1
        assert 2 ** row["rumor_rounds"] >= 0.9 * row["n"]  # those who know at most double in a round
