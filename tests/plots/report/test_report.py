"""What the report says, read from its HTML."""

import html
import json
import re

import pytest

from extval_db.plots.figure_names import FIGURES
from extval_db.plots.statistics import signed
from tests.plots.planted import HOSTILE, values


def read(path):
    page = path.read_text(encoding="utf-8")
    words, data = re.match(r'(.*)<script id="data" type="application/json">(.*?)</script>', page, re.S).groups()
    return words, json.loads(data)


def article(words, name):
    return re.search(rf'<article id="{name}">(.*?)</article>', words, re.S)[1]


def test_the_report_has_the_scores_the_outliers_and_every_figure(study, report):
    words, _ = read(report)
    assert re.search(r"<h1>The models predict the trend of \d of 9 metrics", words)
    for row in study.validity("bibfs_exponent"):
        assert f'title="{signed(row["spearman_low"])} to {signed(row["spearman_high"])}"' in words
    outliers = re.findall(r"<tr><td>(.*?)</td>", article(words, "metric-bibfs_exponent"))
    assert set(map(html.unescape, outliers)) == set(HOSTILE)
    assert "<script" not in words and "<b>bold" not in words
    for name, figure in FIGURES.items():
        if not figure.required:
            assert ("extval estimators" if name.startswith("estimator") else f"extval plot {name}") in article(
                words, name
            )


def test_where_narrows_the_real_networks_and_keeps_the_grid_of_the_scores(study, tmp_path):
    where = "locality > 0.5 AND name != '</code><i>'"
    words, data = read(study.report(tmp_path / "report.html", where=where))
    assert data["networks"]["length"] == len(study.list(f"in_study AND {where}"))
    assert "</code><i>" not in words
    chart = int(re.search(r'data-chart="(\d+)"', article(words, "metric-bibfs_exponent"))[1])
    assert data["specs"][chart]["datasets"]["table0"]["length"] == 36


@pytest.mark.parametrize(
    ("fill", "command"),
    [
        (lambda plant: None, "extval ingest"),
        (lambda plant: plant.grid(values, 3), "extval ingest"),
        (lambda plant: plant.real(values, 30), "extval generate"),
        (lambda plant: (plant.add([{}] * 30), plant.grid(lambda x, y: {}, 3)), "extval run"),
    ],
    ids=["empty", "models only", "real only", "both, not run"],
)
def test_an_unfinished_study_names_the_next_command(plant, catalog, tmp_path, caplog, fill, command):
    fill(plant)
    words, _ = read(catalog.report(tmp_path / "report.html"))
    assert not caplog.records
    header = re.search(r"<header.*</header>", words, re.S)[0]
    assert "too little data" in header
    assert f"<code>{command}" in header
