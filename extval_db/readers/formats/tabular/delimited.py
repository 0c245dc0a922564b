"""Text tables: edge lists, CSV, KONECT, adjacency matrices and adjacency lists. `tables/` works out which."""

import re
from collections.abc import Iterator
from dataclasses import replace

from extval_db.errors import InputError, UsageError
from extval_db.extras import NEEDS
from extval_db.handover import HandOver
from extval_db.readers import attributes
from extval_db.readers.format import Content, Format
from extval_db.readers.network import Edges
from extval_db.readers.tables.dialects import COMMENTS
from extval_db.readers.tables.table import KONECT, read_table
from extval_db.readers.text import writing
from extval_db.readers.text.fields import Dialect, split

_NO_GUESSING = "# one edge a line"  # below this comment, every line is taken as it stands
_WORDS = {"weights": ", weighted", "directions": ", directed", "sides": ", two-sided"}
_WRITTEN = re.compile(
    rb"(?P<bip>% bip unweighted\r?\n)?"
    + _NO_GUESSING.encode()
    + "".join(f"(?P<{need}>{words})?" for need, words in _WORDS.items()).encode()
    + rb"(?P<text>, with text labels)?\r?\n"
)
_BY_NETWORKX = re.compile(rb"#.*\n# GMT .*\n#.*\n")  # it writes this above adjacency lists only
_PLAIN_LABEL = re.compile(r"\w[\w.+@-]*")


def _read(content: Content) -> Edges:
    written = _WRITTEN.match(content.data)
    if not written:
        return read_table(content.data, content.options)
    dialect = Dialect(comments=COMMENTS, quote='"')
    fields = split(content.data, dialect, (0, 1))
    if fields.stray_quote:
        raise InputError("a quote is never closed", line=fields.stray_quote)
    fields.require_width(2)
    pairs = fields.codes.reshape(-1, 2)
    edges = Edges("edgelist", pairs, fields.texts, as_text=bool(written["text"]))
    edges.bipartite = bool(written["bip"] or written["sides"])
    edges.directed = bool(written["directions"])
    edges.attributes = attributes.of_lines(content.data, dialect, 0, weight=2 if written["weights"] else None)
    return edges


def _marked_lists(content: Content) -> Edges | None:
    if content.ending != ".adjlist" and not _BY_NETWORKX.match(content.data):
        return None
    return read_table(content.data, replace(content.options, format="adjlist"))


def _write(given: HandOver, labels: list[str] | None) -> Iterator[str]:
    graph, extras = given.graph, given.extras
    labels = labels or writing.numbers(graph, 0)
    sources, targets = given.pairs
    heading = _NO_GUESSING + "".join(_WORDS[need] for need in extras.held)
    if len(set(labels)) < graph.n:
        left = int(sources.max()) + 1
        if left > targets.min() or len(set(labels[:left])) + len(set(labels[left:])) < graph.n:
            raise UsageError("An edge list cannot tell vertices with the same label apart. Write GraphML instead.")
        if extras.sides is None:
            yield "% bip unweighted\n"
    is_text = writing.looks_numeric(labels) or not all(re.fullmatch(r"-?[0-9]+", label) for label in labels)
    if is_text:
        yield f"{heading}, with text labels\n"
        labels = [label if _PLAIN_LABEL.fullmatch(label) else '"' + label.replace('"', '""') + '"' for label in labels]
    elif extras.held:
        yield f"{heading}\n"
    elif graph.m <= graph.n + 1 or int(labels[targets[0]]) in (graph.m - 1, (graph.m - 1) / 2) or "-1" in labels:
        yield f"{_NO_GUESSING}\n"  # else the first edge could pass for a line of sizes, or -1 for a missing end
    form, with_weight = ("{}\t{}\n", "{}\t{}\t{}\n") if is_text else ("{} {}\n", "{} {} {}\n")
    yield from writing.weighted_lines((sources, targets), extras.weights, labels, form, with_weight)


FORMATS = [
    Format(
        "edgelist",
        "one edge a row",
        _read,
        endings=(".edges", ".edge", ".edgelist", ".el", ".wel", ".ncol", ".txt", ".text", ".dat"),
        aliases=("edges", "edge-list"),
        signature=lambda content: _WRITTEN.match(content.data),
        write=_write,
        holds=NEEDS,
        objection=writing.sides_with_directions,
    ),
    Format(
        "csv",
        "a table of edges, or whichever other table its rows show it to be",
        _read,
        endings=(".csv", ".tsv", ".tab", ".ssv", ".psv"),
        aliases=("tsv",),
    ),
    Format(
        "konect",
        "an edge list under `% sym`, `% asym` or `% bip`; `bip` has two id spaces, and the left one is numbered first",
        _read,
        endings=(".konect",),
        signature=lambda content: KONECT.match(content.data) and not _WRITTEN.match(content.data),
    ),
    Format("matrix", "a dense adjacency matrix, with or without labels", _read),
    Format("adjlist", "a vertex and its neighbours on each line", _read, (".adjlist", ".adj"), attempt=_marked_lists),
]
