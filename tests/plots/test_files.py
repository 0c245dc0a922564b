"""Each output format, and the commands that write them."""

import json
import shutil
import struct
from xml.etree import ElementTree

import altair as alt
import networkx as nx
import pytest

import extval_db
from extval_db.errors import UsageError
from extval_db.plots.registry import figures
from tests.plots.planted import HOSTILE, REAL, values

SVG = "{http://www.w3.org/2000/svg}"
NEED_MORE_DATA = ("estimator-error", "estimator-time", "ladder")  # they are rendered where that is made
DRAWN = [name for name, figure in figures().items() if not figure.required and name not in NEED_MORE_DATA]


def texts(path):
    return ["".join(text.itertext()) for text in ElementTree.parse(path).iter(f"{SVG}text")]


def test_svg_has_a_mark_for_each_network(study, tmp_path):
    study.plot("bibfs_exponent", tmp_path / "map.svg", extreme=True)
    groups = ElementTree.parse(tmp_path / "map.svg").iter(f"{SVG}g")
    marks = [len(group) for group in groups if "mark-symbol role-mark" in group.get("class", "")]
    assert marks[:2] == [36, REAL]
    assert {"heterogeneity", "locality", "The cost of bidirectional search"} <= set(texts(tmp_path / "map.svg"))


def test_png_pdf_and_vega_lite(study, tmp_path):
    for ending in ("PNG", "pdf", "json"):
        study.plot("bibfs_exponent", tmp_path / f"map.{ending}")
    png = (tmp_path / "map.PNG").read_bytes()
    assert png.startswith(b"\x89PNG")
    assert struct.unpack(">I", png[16:20])[0] > 2100  # 300 dpi across a page
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")
    spec = json.loads((tmp_path / "map.json").read_text(encoding="utf-8"))
    assert len(alt.HConcatChart.from_dict(spec, validate=True).hconcat) == 3


@pytest.mark.parametrize("what", DRAWN)
def test_each_figure_renders(study, tmp_path, what):
    study.plot(what, tmp_path / "figure.svg")
    assert len(texts(tmp_path / "figure.svg")) > 10
    assert "NaN" not in (tmp_path / "figure.svg").read_text(encoding="utf-8")


def test_the_ladders_render(demo_file, tmp_path):
    demo = extval_db.open(shutil.copy(demo_file, tmp_path))
    for options in ({"width": "page"}, {"network": "web-sqlite"}):
        demo.plot("ladder", tmp_path / "ladder.svg", **options)
        assert "every degree" in texts(tmp_path / "ladder.svg")


def test_names_stay_text(plant, catalog, tmp_path):
    names = [*HOSTILE, "__proto__", "constructor", "back\\slash"]
    plant.add(
        {"name": name} | values(0, 0.5) | {"distance_locality_uncapped": -1.0} for name in [*names, "a\x1bb\uffff"]
    )
    for options in ({"what": "negative-locality"}, {"x": "n", "y": "name"}):
        catalog.plot(path=tmp_path / "names.svg", **options)
        shown = texts(tmp_path / "names.svg")
        assert {name[:20] for name in names} <= {text[:20] for text in shown}


def test_names_and_labels_stay_text_in_drawings_and_panels(catalog, tmp_path):
    name = HOSTILE[1]
    catalog.add(nx.relabel_nodes(nx.wheel_graph(30), dict(enumerate(HOSTILE))), name)
    catalog.estimators(name, repeats=3, samples=[5])
    for options in ({"network": name}, {"what": "estimator-error"}, {"what": "estimator-time"}):
        catalog.plot(path=tmp_path / "one.svg", **options)
        assert name in texts(tmp_path / "one.svg")


def test_a_target_that_cannot_be_written_is_refused(study, tmp_path):
    targets = {tmp_path / "map.jpg": "must end in", tmp_path / "no" / "map.png": "no folder", study.path: "itself"}
    for target, message in targets.items():
        with pytest.raises(UsageError, match=message):
            study.plot("bibfs_exponent", target)
        with pytest.raises(UsageError, match=message):
            study.report(target if target.suffix != ".png" else target.with_suffix(".html"))


def test_the_plot_command(extval, study, blank, tmp_path):
    listed = extval("plot", "--list").stdout
    assert all(name in listed for name in ["bibfs_exponent", *figures()])
    extval("plot", "bibfs_cost", "--versus", "bfs_cost", "--where", "name = '=1+1'", "-o", "a.json", "--db", study.path)
    spec = json.loads((tmp_path / "a.json").read_text(encoding="utf-8"))
    assert [(dot["name"], dot["value"]) for dot in spec["datasets"]["table1"]] == [("=1+1", 0.001)]
    assert "extval ingest" in extval("plot", "densities", "--db", blank.path, status=1).stderr
    assert {path.name for path in tmp_path.iterdir()} == {"a.json"}
