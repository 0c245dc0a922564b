"""Write a graph, with its labels, in formats that other programs read."""

import gzip
import json
import os
import re
import secrets
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from extval_db.errors import ExtvalError, UsageError, unknown_name
from extval_db.graph import Array, Graph

GRAPH_FORMATS = {
    "edgelist": ".edges",
    "mtx": ".mtx",
    "metis": ".graph",
    "graphml": ".graphml",
    "dimacs": ".col",
    "pace": ".gr",
}

_BATCH = 2**18
_NO_GUESSING = "# one edge a line"  # below this comment, the reader takes every line as it stands
_NUMBER = re.compile(r"[-+.0-9eE]+")
_PLAIN_LABEL = re.compile(r"\w[\w.+@-]*")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_XML_ESCAPES = str.maketrans({character: f"&#{ord(character)};" for character in '&<>"\t\n\r'})


def write_graph(
    graph: Graph, path: str | os.PathLike[str], format: str, labels: Sequence[Any] | Array | None = None
) -> None:
    """Write `graph` in one of `GRAPH_FORMATS`, gzipped if `path` ends in .gz. The file appears whole or not at all."""
    if format not in GRAPH_FORMATS:
        raise unknown_name("graph format", format, GRAPH_FORMATS)
    if labels is not None and len(labels) != graph.n:
        raise UsageError(f"The graph has {graph.n} vertices, but there are {len(labels)} labels.")
    names = None if labels is None else list(map(str, labels.tolist() if isinstance(labels, np.ndarray) else labels))
    target = Path(path)
    try:
        in_place = target.exists() and not target.is_file()  # a pipe or a device
        final = target if in_place else target.resolve()
        draft = final if in_place else final.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with draft.open("wb") as file:
                packed = target.suffix.lower() == ".gz"
                with gzip.GzipFile("", "wb", 6, file, mtime=0) if packed else file as stream:
                    for text in _WRITERS[format](graph, names):
                        stream.write(text.encode(errors="backslashreplace"))
            if not in_place:
                draft.replace(final)
        finally:
            if not in_place:
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise ExtvalError(f"Cannot write {target}: {error.strerror or error}.") from None


def _numbers(graph: Graph, first: int) -> list[str]:
    return list(map(str, range(first, first + graph.n)))


def _pairs(ends: tuple[Array, Array], names: list[str], before: str, between: str, after: str) -> Iterator[str]:
    left = np.array([before + name + between for name in names], object)
    right = np.array([name + after for name in names], object)
    for start in range(0, len(ends[0]), _BATCH):
        batch = slice(start, start + _BATCH)
        yield "".join(np.column_stack([left[ends[0][batch]], right[ends[1][batch]]]).reshape(-1).tolist())


def _label_comments(mark: str, labels: list[str] | None, graph: Graph) -> str:
    if labels is None or labels == _numbers(graph, 1):
        return ""
    return "".join(f"{mark} label {v} {json.dumps(label)}\n" for v, label in enumerate(labels, 1))


def _looks_numeric(labels: list[str]) -> bool:
    """Whether labels are text that a reader would take for numbers, and so merge or reorder."""
    if not all(map(_NUMBER.fullmatch, labels)):
        return False
    if not all(re.fullmatch(r"0|-?[1-9][0-9]{0,198}", label) for label in labels):
        return True
    return labels == sorted(labels) != sorted(labels, key=int)


def _edge_list(graph: Graph, labels: list[str] | None) -> Iterator[str]:
    labels = labels or _numbers(graph, 0)
    sources, targets = graph.edges()
    if len(set(labels)) < graph.n:
        left = int(sources.max()) + 1
        if left > targets.min() or len(set(labels[:left])) + len(set(labels[left:])) < graph.n:
            raise UsageError("An edge list cannot tell vertices with the same label apart. Write GraphML instead.")
        yield "% bip unweighted\n"
    is_text = _looks_numeric(labels) or not all(re.fullmatch(r"-?[0-9]+", label) for label in labels)
    if is_text:
        yield f"{_NO_GUESSING}, with text labels\n"
        labels = [label if _PLAIN_LABEL.fullmatch(label) else '"' + label.replace('"', '""') + '"' for label in labels]
    elif graph.m <= graph.n + 1 or int(labels[targets[0]]) == graph.m - 1:
        yield f"{_NO_GUESSING}\n"  # else the first edge could pass for a line of sizes
    yield from _pairs((sources, targets), labels, "", "\t" if is_text else " ", "\n")


def _matrix_market(graph: Graph, labels: list[str] | None) -> Iterator[str]:
    yield "%%MatrixMarket matrix coordinate pattern symmetric\n"
    yield _label_comments("%", labels, graph)
    yield f"{graph.n} {graph.n} {graph.m}\n"
    yield from _pairs(graph.edges()[::-1], _numbers(graph, 1), "", " ", "\n")


def _metis(graph: Graph, labels: list[str] | None) -> Iterator[str]:
    yield _label_comments("%", labels, graph)
    yield f"{graph.n} {graph.m}\n"
    words = np.array([number + end for end in " \n" for number in _numbers(graph, 1)], object)
    entries = graph.indices.astype(np.int64)
    entries[graph.indptr[1:] - 1] += graph.n
    for start in range(0, len(entries), _BATCH):
        yield "".join(words[entries[start : start + _BATCH]].tolist())


def _dimacs(graph: Graph, labels: list[str] | None) -> Iterator[str]:
    yield _label_comments("c", labels, graph)
    yield f"p edge {graph.n} {graph.m}\n"
    yield from _pairs(graph.edges(), _numbers(graph, 1), "e ", " ", "\n")


def _pace(graph: Graph, labels: list[str] | None) -> Iterator[str]:
    yield _label_comments("c", labels, graph)
    yield f"p tw {graph.n} {graph.m}\n"
    yield from _pairs(graph.edges(), _numbers(graph, 1), "", " ", "\n")


def _graphml(graph: Graph, labels: list[str] | None) -> Iterator[str]:
    labels = labels or _numbers(graph, 0)
    escaped = [_NOT_IN_XML.sub("\ufffd", label).translate(_XML_ESCAPES) for label in labels]
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    if len(set(escaped)) == graph.n and not _looks_numeric(labels) and not any(map(_NOT_IN_XML.search, labels)):
        ids = escaped
        nodes = "".join(f'<node id="{name}"/>\n' for name in ids)
    else:  # as ids, these labels would merge or reorder the vertices
        ids = _numbers(graph, 0)
        yield '<key id="label" for="node" attr.name="label" attr.type="string"/>\n'
        nodes = "".join(f'<node id="{v}"><data key="label">{label}</data></node>\n' for v, label in enumerate(escaped))
    yield '<graph edgedefault="undirected">\n' + nodes
    yield from _pairs(graph.edges(), ids, '<edge source="', '" target="', '"/>\n')
    yield "</graph>\n</graphml>\n"


_WRITERS: dict[str, Callable[[Graph, list[str] | None], Iterator[str]]] = {
    "edgelist": _edge_list,
    "mtx": _matrix_market,
    "metis": _metis,
    "graphml": _graphml,
    "dimacs": _dimacs,
    "pace": _pace,
}
