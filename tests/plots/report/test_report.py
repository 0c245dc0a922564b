"""What the report says, read from its HTML."""

import html
import json
import re
from types import SimpleNamespace

import networkx as nx
import pytest

from extval_db.analysis.selection import EVERYTHING
from extval_db.intake.metadata import MetadataTable
from extval_db.plots.population import Sample
from extval_db.plots.registry import figures
from extval_db.plots.report.answers import Answer, headline
from extval_db.plots.statistics import signed
from extval_db.plots.wording import with_unit
from extval_db.rows import printable
from tests.plots.planted import HOSTILE, values


def read(path):
    page = path.read_text(encoding="utf-8")
    words, data = re.match(r'(.*)<script id="data" type="application/json">(.*?)</script>', page, re.S).groups()
    return words, json.loads(data)


def article(words, name):
    return re.search(rf'<article id="{name}">(.*?)</article>', words, re.S)[1]


def header(words):
    return html.unescape(re.search(r"<header.*</header>", words, re.S)[0])


def test_the_report_has_the_scores_the_outliers_and_every_figure(study, report):
    words, _ = read(report)
    grid, real, _ = study.validity("bibfs_exponent")
    assert grid["finding"] in " ".join(re.sub("<.*?>", " ", header(words)).split())
    assert "data-chart" in header(words)
    for row in (grid, real):
        assert f'title="{signed(row["spearman_adjusted_low"])} to {signed(row["spearman_adjusted_high"])}"' in words
    outliers = re.findall(r"<tr><td><a .*?>(.*?)</a></td>", article(words, "metric-bibfs_exponent"))
    assert set(map(html.unescape, outliers)) == set(HOSTILE)
    assert '<td class="right limit">timed out</td>' in article(words, "metric-louvain_iterations")
    assert "<script" not in words and "<b>bold" not in words
    for name in figures().keys() - {"observed-expected", "ladder", "scatter", "drawing"}:
        if name.startswith("estimator"):  # it has no data
            assert f'id="{name}"' not in words and f"<b>{name}</b>" in words.partition("<footer>")[2]
        else:
            assert f"plot(&#39;{name}" in article(words, name)


def test_the_headline_counts_what_the_best_model_does(plant, catalog, tmp_path):
    def costs(graph):
        return {"vc_kernel": round(graph["n"] * graph["locality"]), "louvain_iterations": graph["m"]}

    plant.grid(lambda x, y: {"vc_kernel": round(100 * y), "louvain_iterations": 5000}, 6)
    plant.varied(costs, 40, twin=costs)
    said = header(read(catalog.report(tmp_path / "report.html"))[0])
    assert "<h1>Random graphs predict the values of 1 of 2 costs.</h1>" in said
    assert "The grid predicts the trend of 1, and the values of none. Twins predict the values of 1." in said
    assert "Size alone explains 1 cost." in said
    assert "For 1 cost, success says little, as twins are fitted to what decides it." in said
    said = header(read(catalog.report(tmp_path / "report.html", "louvain_iterations"))[0])
    assert "<h1>Size alone explains the number of Louvain sweeps.</h1>" in said


def test_of_many_metrics_all_are_scored_and_the_first_get_figures(study, tmp_path, monkeypatch):
    monkeypatch.setattr("extval_db.plots.report.page._ALL_IN_DETAIL_UP_TO", 2)
    monkeypatch.setattr("extval_db.plots.report.page._IN_DETAIL_OF_MANY", 1)
    monkeypatch.setattr("extval_db.plots.report.page._SECTIONS", {})
    names = ["vc_kernel_relative", "bibfs_exponent", "louvain_iterations"]
    words, data = read(study.report(tmp_path / "report.html", names))
    assert re.findall(r'<article id="metric-(\w+)', words) == names[:1]
    assert re.findall(r'href="\?metric=(\w+)', words) == names[1:]
    assert [metric["name"] for metric in data["metrics"]] == names


def test_an_own_time_has_its_command_and_unit_and_the_networks_are_drawn_and_credited(catalog, tmp_path):
    for size in range(12):
        catalog.add(nx.connected_watts_strogatz_graph(40 + 5 * size, 4, 0.1, seed=size), "abcdefghijk\u202e"[size] * 3)
    (tmp_path / "solver.py").write_text("def cost(graph):\n    return 1\n")
    catalog.add_measure(f"{tmp_path}/solver.py:cost", name="solver", timed=True)
    (tmp_path / "credits.csv").write_text("name,origin\nbbb,<i>Somewhere</i>\n")
    MetadataTable.read(tmp_path / "credits.csv").attach(catalog, ["bbb"])
    catalog.twin(variant="size", jobs=1)
    catalog.run("solver", timeout=77, jobs=1)
    catalog.hunt("solver", model="er", n=20, samples=4, timeout=5, jobs=1)
    words, data = read(catalog.report(tmp_path / "report.html", "solver_seconds"))
    said = article(words, "metric-solver_seconds")
    assert re.search(r"Ran <code>solver.py:cost</code>, with a limit of 77 s.*, on (?!a machine that)", said)
    assert "observed (s)" in said and data["metrics"][0]["title"].endswith(" (s)")
    assert with_unit(Sample(catalog, EVERYTHING), "solver_memory") == "peak memory of solver (bytes)"
    assert data["drawn"][0] == printable(catalog.outliers("solver_seconds")[0]["name"])
    assert "data-chart" in article(words, "drawing-0")
    assert "&lt;i&gt;Somewhere" in words.partition('id="credits"')[2]
    assert "\u202e" not in words + json.dumps(data, ensure_ascii=False)
    assert any(r"\u202e" * 3 in column for column in data["columns"])


def test_without_a_grid_the_headline_is_that_of_the_twins(plant, catalog, tmp_path):
    def costs(graph):
        return {"louvain_iterations": graph["m"]}

    plant.varied(costs, 40, twin=costs)
    said = header(read(catalog.report(tmp_path / "report.html", "louvain_iterations"))[0])
    assert "<h1>Size alone explains the number of Louvain sweeps.</h1>" in said


def test_only_what_the_study_asks_for_is_said_to_lack_values(plant, catalog, tmp_path):
    plant.grid(lambda x, y: {"vc_kernel": 5, "louvain_iterations": 5}, 3)
    plant.varied(lambda graph: {"vc_kernel": graph["n"] // 2}, 12)
    assert "No values yet: louvain_iterations.<" in read(catalog.report(tmp_path / "report.html"))[0]


def test_an_unclear_verdict_is_no_denial():
    row = {"verdict": "unclear", "best": True, "finding": "Unclear.", "diagnosis": None}
    first, _ = headline([Answer(SimpleNamespace(title="the time"), {"twin": row})])
    assert first == "These networks cannot tell whether random graphs predict the time better than size does."


def test_the_command_takes_other_axes(study, extval, tmp_path):
    extval("--db", study.path, "report", "--axes", "clustering,degeneracy", "-m", "bibfs_cost")
    words, data = read(tmp_path / "extval-report.html")
    assert "like a network in clustering and degeneracy" in words
    assert data["axes"] == {"x": "clustering", "y": "degeneracy"}
    assert "<code>extval plot bibfs_exponent</code>" in words


def test_where_narrows_the_real_networks_and_keeps_the_grid_of_the_scores(study, tmp_path):
    where = "locality > 0.5 AND name != '</code><i>'"
    words, data = read(study.report(tmp_path / "report.html", "bibfs_exponent", where=where))
    assert data["networks"]["length"] == len(study.list(f"in_study AND {where}"))
    assert "</code><i>" not in words
    chart = int(re.search(r'data-chart="(\d+)"', article(words, "metric-bibfs_exponent"))[1])
    assert data["specs"][chart]["datasets"]["table0"]["length"] == 36


@pytest.mark.parametrize(
    ("fill", "command"),
    [
        (lambda plant: None, "catalog.ingest"),
        (lambda plant: plant.grid(values, 3), "catalog.ingest"),
        (lambda plant: plant.real(values, 30), "catalog.generate"),
        (lambda plant: (plant.add([{}] * 30), plant.grid(lambda x, y: {}, 3)), "catalog.run"),
    ],
    ids=["empty", "models only", "real only", "both, not run"],
)
def test_an_unfinished_study_names_the_next_command(plant, catalog, tmp_path, caplog, fill, command):
    fill(plant)
    words, _ = read(catalog.report(tmp_path / "report.html"))
    assert not caplog.records
    assert "too little data" in header(words)
    assert f"<code>{command}" in header(words)
