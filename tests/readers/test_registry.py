"""A format is one file, and all formats keep the same rules."""

import importlib
import re
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from extval_db.cli.app import build_app
from extval_db.errors import InputError
from extval_db.output.graph_files import write_graph
from extval_db.readers import ReadOptions, from_object, read_graph
from extval_db.readers import formats as package
from extval_db.readers.names import network_name
from extval_db.readers.registry import format_named, formats, written_endings

NEW_FORMAT = """
from extval_db.readers.format import Format, begins_with
from extval_db.readers.network import Edges


def read(content):
    return Edges.from_labels("rope", [], content.data.decode().split()[1:])


def write(given, labels):
    yield "ROPE " + " ".join(f"{u} {v}" for u, v in zip(*given.pairs))


FORMATS = [Format("rope", "all ends on one line", read, (".rope",), signature=begins_with(b"ROPE "), write=write)]
"""


@pytest.fixture
def with_new_format(tmp_path, monkeypatch):
    (tmp_path / "rope.py").write_text(NEW_FORMAT)
    monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path)])
    importlib.invalidate_caches()
    formats.cache_clear()
    yield
    formats.cache_clear()
    del sys.modules[f"{package.__name__}.rope"]


def test_a_format_in_one_new_file_is_found_by_the_commands(with_new_format, catalog, tmp_path):
    def run(*arguments):
        result = CliRunner().invoke(
            build_app(), [*map(str, arguments), "--db", str(catalog.path)], catch_exceptions=False
        )
        return result.stdout

    (tmp_path / "knot.rope").write_text("ROPE a b b c c a")
    assert "rope" in run("ingest", "--help")
    assert "knot,added,3,3,,rope" in run("ingest", tmp_path / "knot.rope", "--dry-run", "-f", "csv")
    run("ingest", tmp_path / "knot.rope", "--input-format", "rope")
    run("export", "knot", "-o", tmp_path / "again.rope")
    assert (tmp_path / "again.rope").read_text() == "ROPE 0 1 0 2 1 2"


@pytest.mark.parametrize("name", formats())
def test_a_format_has_its_own_names_and_is_documented(name):
    format = formats()[name]
    assert all(format_named(one) is format for one in (name, *format.aliases))
    assert all(network_name(f"oak{ending}.gz") == "oak" for ending in format.endings)
    assert f"`{name}`" in (Path(__file__).parents[2] / "docs/formats.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", formats())
@pytest.mark.parametrize("content", ["word\n", "<a>\n", "9 9 9\n", "{[\n"])
def test_a_format_refuses_what_is_not_its_own_with_a_cause(read, name, content):
    try:
        network = read(content, format=name)
    except InputError as error:
        assert "reader failed" not in str(error)
        assert not re.search(r"(?<![\w-])--[a-z]", str(error))
    else:
        assert network.graph.m == 1


LABELS = st.integers(-3, 40) | st.integers(0, 2**70)
TEXTS = st.text(
    st.characters(codec="utf-8", exclude_categories=["Cc"]) | st.sampled_from('#%", 0'), min_size=1, max_size=4
)


@pytest.mark.parametrize("name", written_endings())
@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([LABELS, TEXTS]).flatmap(lambda label: st.lists(label, min_size=2, max_size=25, unique=True)),
    st.randoms(),
)
def test_what_is_written_reads_back_by_content_and_by_name(tmp_path_factory, name, labels, rng):
    pairs = [(label, rng.choice(labels[:at])) for at, label in enumerate(labels) if at]
    pairs += [rng.sample(labels, 2) for _ in range(rng.randrange(40))]
    network = from_object([*pairs, ("a", "b"), ("b", labels[0])] if isinstance(labels[0], str) else pairs, "drawn")
    path = tmp_path_factory.mktemp("written") / "graph"
    write_graph(network.graph, path, name, network.labels)
    for options in (ReadOptions(), ReadOptions(format=name)):
        assert read_graph(path, options).graph.hash == network.graph.hash
