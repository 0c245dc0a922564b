"""`compare` on planted pairs, whose wins are known."""

import csv
import io
import re

import networkx as nx
import numpy as np
import pytest

from extval_db.analysis import statistics
from extval_db.analysis.comparing.matches import Rules
from extval_db.analysis.comparing.results import Result
from extval_db.errors import ExtvalError, UsageError


def standings(catalog, *measures, **options):
    return {(row["kind"], row["measure"]): row for row in catalog.compare(*measures, group_by="name", **options)}


def counts(row):
    return tuple(row[name] for name in ("wins", "ties", "losses", "solved", "censored", "errors"))


def test_planted_pairs_give_the_known_wins(pairs, caplog):
    rows = standings(pairs, "a", "b")
    assert counts(rows["real", "a"]) == (4, 1, 3, 6, 2, 1)
    assert counts(rows["real", "b"]) == (3, 1, 4, 7, 2, 0)
    assert counts(rows["model", "b"]) == (2, 0, 0, 2, 0, 0)
    assert (rows["real", "a"]["ratio"], rows["real", "b"]["ratio_networks"]) == (1, 5)
    assert rows["real", "b"]["ratio"] == pytest.approx((2 * 4 * 8 * 1 * 0.5) ** (1 / 5))
    assert rows["real", "b"]["ratio_low"] < 1 < 4 < rows["real", "b"]["ratio_high"]
    assert rows["model", "b"]["ratio"] == pytest.approx(1 / 6)
    assert [row["verdict"] for row in rows.values()] == ["too close to call"] * 2 + ["too few groups"] * 2
    assert "ratios leave out 3 graphs" in caplog.text


def test_a_failure_also_loses_if_higher_is_better(pairs):
    rows = standings(pairs, ["a", "b"], higher_is_better=True)
    assert (rows["real", "a"]["wins"], rows["real", "b"]["wins"]) == (2, 5)


def test_the_winner_on_each_graph(pairs):
    rows = {row["name"]: row for row in pairs.winners("a", "b", tolerance=1)}
    assert [rows["fourfold"][key] for key in ("outcome", "winner", "factor")] == ["win", "a", 4]
    assert (rows["twice"]["outcome"], rows["twice"]["tied"]) == ("tie", ["a", "b"])
    assert (rows["a-slow"]["winner"], rows["a-slow"]["failed"], rows["a-slow"]["factor"]) == ("b", ["a: timeout"], None)
    assert (rows["hopeless"]["outcome"], rows["hopeless"]["winner"]) == ("unsolved", None)


def test_a_measure_declares_its_direction(plant, catalog):
    plant.add([{"gain": 2, "gain2": 1, "a": 1}] * 8)
    assert [row["verdict"] for row in standings(catalog, "gain*").values()] == ["best", "beaten"]
    with pytest.raises(UsageError, match="Higher is better for gain"):
        catalog.compare("gain", "a")


@pytest.mark.parametrize(
    ("results", "best"),
    [
        ([(10, 1), (11.9, 1), (12.1, 1)], (0, 1)),
        ([(10, None), (10.001, None)], (0,)),
        ([(0.1 + 0.2, None), (0.3, None)], (0, 1)),
        ([(0, 0), (0, 0), (-1, 0)], (2,)),
    ],
)
def test_a_difference_within_the_standard_errors_is_a_tie(results, best):
    assert Rules().match({}, [Result("ok", *result) for result in results]).best == best


def test_the_seeds_of_a_sweep_decide_what_ties(catalog, tmp_path):
    (tmp_path / "noisy.py").write_text("def noisy(graph, seed, shift=0):\n    return 100 + shift + 10 * (seed % 3)\n")
    catalog.add(nx.path_graph(9), "tree")
    catalog.add_measure(f"{tmp_path / 'noisy.py'}:noisy", seeds=3, sweep={"shift": [0, 10, 15]})
    catalog.run(measures=["noisy_shift_0", "noisy_shift_10", "noisy_shift_15"], jobs=1)
    assert [(row["wins"], row["ties"]) for row in catalog.compare("noisy_*")] == [(0, 1), (0, 1), (0, 0)]


def test_how_often_generated_graphs_pick_the_real_winner(plant, catalog):
    """In truth a wins above locality 0.5. The models say so too; the twins say that it always wins."""
    plant.grid(lambda x, y: {"a": 1, "b": 2 if y > 0.5 else 0.5})
    places = [0.1] * 6 + [0.9] * 14
    plant.add({"heterogeneity": 0, "locality": y, "a": 1, "b": 2 if y > 0.5 else 0.5} for y in places)
    plant.twins(lambda row: {"a": 1, "b": 3})
    rows = standings(catalog, "a", "b")
    model, twin = rows["model", "a"], rows["twin", "a"]
    assert (model["agreement"], twin["agreement"], twin["agreement_by_guessing"]) == (1, 0.7, 0.7)
    assert model["agreement_low"] == pytest.approx(0.025 ** (1 / 20))
    assert "twins pick the winner on 70%" in twin["finding"] and twin["verdict"] == "best"
    narrowed = standings(catalog, "a", "b", where="locality < 0.5")
    assert [narrowed[kind, "a"]["networks"] for kind in ("real", "model", "twin")] == [6, 144, 6]
    assert narrowed["twin", "a"]["agreement"] == 0


def test_one_family_is_one_piece_of_evidence(plant, catalog):
    plant.add([{"a": 1, "b": 2, "collection": "snapshots"}] * 40)
    plant.add({"a": 2, "b": 1 + 2 * (at % 2), "collection": f"other{at}"} for at in range(8))
    assert catalog.compare("a", "b", group_by="name")[0]["verdict"] == "best"
    assert catalog.compare("a", "b", group_by="collection")[0]["verdict"] == "too close to call"


def test_intervals_hold_their_level_and_chance_is_rarely_a_lead():
    rng, groups = np.random.default_rng(3), np.repeat(np.arange(10), 3).tolist()
    samples = rng.normal(size=(200, 10))[:, groups] + rng.normal(0, 0.3, (200, 30))
    intervals = [statistics.mean_interval(values, groups) for values in samples]
    assert 0.92 <= np.mean([low < 0 < high for low, high in intervals]) < 1
    assert np.mean([statistics.chance_of_mean(values, groups) <= 0.05 for values in samples]) <= 0.07


@pytest.mark.parametrize(
    ("measures", "options", "message"),
    [
        (["a"], {}, "at least two"),
        (["a", "a"], {}, "named twice"),
        (["a", "bfs_cots"], {}, "Did you mean bfs_cost"),
        (["a", "sweeps"], {}, "several values"),
        (["a", "z*"], {}, "matches"),
        (["a", 3], {}, "Expected the name"),
        (["a", "b"], {"tolerance": -1}, "a share"),
        (["a", "b"], {"where": "n < 0"}, "No network meets"),
        (["a", "b"], {"chart": "cactus"}, "Name its file"),
        (["a", "b"], {"plot": "x.jpg"}, "must end in"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(pairs, measures, options, message):
    with pytest.raises(UsageError, match=message):
        pairs.compare(*measures, **options)


def test_a_measure_that_has_not_run_is_not_beaten(pairs):
    with pytest.raises(ExtvalError, match="No graph has a result of each of a, c"):
        pairs.compare("a", "c")


def test_trees_and_dense_graphs_count_but_synthetic_ones_do_not(plant, catalog):
    pair = {"a": 1, "b": 2}
    plant.add([pair, pair | {"m": 999}, pair | {"m": 400_000}, pair | {"tags": ["synthetic"]}])
    assert catalog.list("in_study").column("name") == ["g1"]
    assert catalog.compare("a", "b")[0]["networks"] == 3


def test_par2_counts_twice_the_limit(catalog, tmp_path):
    (tmp_path / "table.csv").write_text("name,x_seconds,y_seconds\nc5,1,3\nc6,timeout,5\n")
    for n in (5, 6):
        catalog.add(nx.cycle_graph(n), f"c{n}")
    catalog.import_measure(tmp_path / "table.csv")
    with catalog.writing() as connection:
        connection.execute("UPDATE jobs SET time_limit = 10")
    assert catalog.compare("x_seconds", "y_seconds").column("par2") == [10.5, 4]


def test_a_crash_without_a_limit_takes_that_of_the_other_runs(catalog, tmp_path):
    (tmp_path / "table.csv").write_text("name,x_seconds,y_seconds\nc5,1,error\nc6,>10,5\n")
    for n in (5, 6):
        catalog.add(nx.cycle_graph(n), f"c{n}")
    catalog.import_measure(tmp_path / "table.csv")
    assert catalog.compare("x_seconds", "y_seconds").column("par2") == [10.5, 12.5]


def test_the_finding_says_what_speaks_against_the_best(plant, catalog):
    plant.add([{"a": 1, "b": 2, "c": "error"}] * 40)
    plant.add({"a": a, "b": b, "c": "error"} for a, b in [(400, 200), ("timeout", 9), ("timeout", "timeout")])
    a, b, c = standings(catalog, "a", "b", "c").values()
    assert (a["verdict"], b["ratio"], c["ratio"]) == ("best", pytest.approx(2 ** (39 / 41)), None)
    finding = catalog.compare("a", "b", group_by="name")[0]["finding"]
    assert "But b finishes on 42 graphs, and a on only 41." in finding
    assert "b is ahead of a: 280 against 440." in finding
    assert "No run finished on 1 of these graphs" in finding


def test_the_beaten_are_named_where_none_is_best(plant, catalog):
    plant.add([{"a": 1, "b": 1, "c": 2}] * 10)
    assert "a and b could be chance. c is beaten" in standings(catalog, "a", "b", "c")["real", "a"]["finding"]


def test_a_tolerance_gives_no_lead_against_the_ratio(plant, catalog):
    plant.add([{"a": 100, "b": 96}] * 60 + [{"a": 100, "b": 110}] * 15)
    _, b = standings(catalog, "a", "b", tolerance=0.05).values()
    assert b["ratio"] < 1 and (b["losses"], b["verdict"]) == (15, "too close to call")


@pytest.mark.parametrize(("other", "said"), [((10, 11), "by a factor of 1.82, "), ((0, 1), "than b, by more than")])
def test_the_factor_in_the_finding_is_the_ratio(plant, catalog, other, said):
    plant.add([{"a": 1, "b": 3}] * 10 + [dict(zip("ab", other, strict=True))] * 10)
    assert said in standings(catalog, "a", "b", tolerance=0.2)["real", "a"]["finding"]


def test_versions_and_disputed_answers(catalog, tmp_path, caplog, extval):
    def solver(name, steps, size):
        (tmp_path / f"{name}.py").write_text(
            f"def {name}(graph):\n    n = graph.vcount()\n    return {{'steps': {steps}, 'size': {size}}}\n"
        )
        catalog.add_measure(f"{tmp_path / name}.py:{name}", answer="size")
        catalog.run(name, jobs=1)

    for n in range(5, 14):
        catalog.add(nx.cycle_graph(n), f"c{n}")
    solver("exact", "10 * n", "n")
    solver("exact", "n * n", "n")
    first, second = catalog.compare("exact_steps@1", "exact_steps@2")
    assert (first["wins"], second["wins"], second["worse_on"]) == (3, 5, ["c13", "c12", "c11"])
    assert "worse than exact_steps@1 on 3 real networks: c13 (×1.3), c12" in first["finding"]
    assert catalog.compare("exact@1", "exact@2").column("wins") == [3, 5]
    with pytest.raises(UsageError, match="no version 3"):
        catalog.compare("exact_steps@1", "exact_steps@3")

    solver("hasty", "1", "n + (n == 7)")
    caplog.clear()
    both, hasty = catalog.compare("exact_steps", "hasty_steps", group_by="name")
    assert (hasty["wins"], hasty["disputed"], hasty["verdict"]) == (8, 1, "too close to call")
    assert "The answers on c7 disagree" in caplog.text
    assert "No run gave an undisputed answer on 1 of these graphs" in both["finding"]
    extval("compare", "exact_steps", "hasty_steps", status=1)
    assert not any(catalog.compare("exact_steps", "hasty_steps", where="n > 7").column("disputed"))


def test_the_compare_command(extval, pairs, tmp_path):
    done = extval("compare", "a", "b", "--db", pairs.path, "--group-by", "name", "--plot", "profile.json")
    assert "could be chance" in " ".join(done.stdout.split()) and "lower is better" in done.stderr
    assert (tmp_path / "profile.json").exists()
    printed = extval("compare", "a,b", "--db", pairs.path, "--higher-is-better", "-f", "csv").stdout
    rows = [(row["kind"], row["measure"], row["wins"]) for row in csv.DictReader(io.StringIO(printed))]
    assert rows == [("real", "a", "2"), ("real", "b", "5"), ("model", "a", "2"), ("model", "b", "0")]


def test_the_hint_after_an_edit_names_a_column_that_can_be_compared(catalog, tmp_path, caplog):
    caplog.set_level("INFO")
    catalog.add(nx.cycle_graph(5), "ring")
    for steps in (1, 22):
        (tmp_path / "two.py").write_text(f"def two(graph):\n    return {{'steps': {steps}, 'nodes': 1}}\n")
        catalog.add_measure(f"{tmp_path / 'two'}.py:two")
        catalog.run("two", jobs=1)
    hinted = re.findall(r"\btwo\w*@\d", caplog.text)
    assert catalog.compare(*hinted).column("measure") == ["two_nodes@1", "two_nodes@2"]


def test_a_tiny_lead_is_not_rounded_to_none(plant):
    plant.add({"a": 1e5, "b": 1e5 + 1} for _ in range(12))
    assert "by a factor of 1.00001," in plant.catalog.compare("a", "b", group_by="name")[0]["finding"]
