"""METIS and Chaco: a header `n m [fmt [ncon]]`, then the neighbours of vertex i on line i."""

import contextlib
import itertools
import re
from collections.abc import Iterator

import numpy as np

from extval_db.errors import InputError
from extval_db.extras import Extras
from extval_db.graph import Array, Graph
from extval_db.handover import HandOver
from extval_db.readers import attributes, numerals
from extval_db.readers.format import Content, Format
from extval_db.readers.labels import vertex_numbers
from extval_db.readers.limits import check_vertices
from extval_db.readers.network import Edges
from extval_db.readers.text import writing
from extval_db.readers.text.decoding import line_at
from extval_db.readers.text.fields import Dialect, split

_ENDINGS = (".graph", ".metis", ".chaco")
_HEADER = re.compile(
    rb"(?:[ \t\r]*+(?:[%#].*+)?\n)*+[ \t]*(\d{1,30})[ \t]+(\d{1,30})"
    rb"(?:[ \t]+(0?[01]{1,3})(?:[ \t]+(\d{1,4}))?)?[ \t\r]*(?:%.*)?(?:\n|\Z)"
)


def read_metis(content: Content) -> Edges:
    data, options = content.data, content.options
    header = _HEADER.match(data)
    if not header:
        raise InputError("the first line is no METIS header: vertices, edges and an optional format such as 011")
    n, m = int(header[1]), int(header[2])
    check_vertices(n, options.limits, line_at(data, header.start(1)))
    has_size, has_weights, has_edge_weights = (digit == "1" for digit in (header[3] or b"").decode().zfill(3)[-3:])
    leading = has_size + (max(int(header[4] or 1), 1) if has_weights else 0)
    step = 1 + has_edge_weights

    fields = split(data, Dialect(comments="%#"), start=header.end(), keep_blank=True)
    if fields.widths[n:].any():
        fields = split(data, Dialect(comments="%#"), start=header.end())
        if len(fields.widths) != n:  # else blank lines were only spacing
            raise InputError(f"the METIS header says {n} vertices, but more lines follow")
    widths = fields.widths[:n]
    uneven = (widths > 0) & ((widths < leading) | ((widths - leading) % step != 0))
    if uneven.any():
        raise InputError("a weight that the METIS header announces is missing", line=int(fields.lines[uneven.argmax()]))
    sources = np.repeat(np.arange(1, len(widths) + 1), widths)
    entries = np.arange(len(sources))
    if leading or has_edge_weights:
        position = entries - fields.starts[sources - 1] - leading
        entries = np.flatnonzero((position >= 0) & (position % step == 0))
    sources, targets = sources[entries], vertex_numbers(fields, fields.codes[entries])
    outside = (targets < 1) | (targets > n)
    if outside.any():
        entry = entries[outside.argmax()]
        cause = f"neighbour {fields.text(fields.codes[entry])[:40]} is outside 1..{n}"
        raise InputError(cause, line=fields.line_of(entry))

    symmetric = np.array_equal(np.sort(sources << 32 | targets), np.sort(targets << 32 | sources))
    loops = int(np.count_nonzero(sources == targets))
    counted = len(targets) in (2 * m, 2 * m - loops, 2 * m + loops)
    # Isolated vertices at the end are blank lines, which editors trim.
    if len(widths) < n and not (symmetric and counted):
        raise InputError(f"the METIS header says {n} vertices and the file has {len(widths)}")
    if not counted and len(targets) != m:  # some writers count both directions, or list only one
        raise InputError(f"the METIS header says {m} edges, but the lists have {len(targets)} entries and not {2 * m}")
    edges = Edges("metis", np.column_stack([sources, targets]), declared_vertices=n, lists_both_ways=True)
    if has_edge_weights:
        weights = numerals.from_codes(fields.codes[entries + 1], fields.texts, fields.lines[sources - 1])
        edges.attributes = attributes.of_weights(lambda: weights)
    if not symmetric:
        edges.guessed = True
        edges.notes.append("some edges are listed at only one of their ends")
    elif not options.bipartite and not has_edge_weights:  # the weights of the two directions may differ
        edges.pairs, edges.is_half = edges.pairs[sources <= targets], True
    return edges


def _attempt(content: Content) -> Edges | None:
    """A sound METIS file is no accident. A broken one is told from an edge list by its rows of unequal length."""
    data = content.data
    if not (header := _HEADER.match(data)):
        return None
    n = int(header[1])
    head = split(data, Dialect(comments="%#"), end=data.find(b"\n", 2**16) + 1 or None)
    widths = set(head.widths[1:].tolist())
    rows = len(head.widths) - 1
    if content.ending in _ENDINGS and widths not in ({2}, {3}):
        return read_metis(content)
    if n < 2 or rows > n:
        return None
    lines = data.count(b"\n")
    if len(widths) == 1 and not n / 2 <= lines <= 2 * n + 100:  # spare a long edge list the trial
        return None
    with contextlib.suppress(InputError):
        if not (edges := read_metis(content)).guessed and len(edges.pairs):
            return edges
    entries = head.codes[head.widths[0] :]
    is_ragged = rows > 4 and len(widths) > 1 and max(widths) > 2
    lists_vertices = is_ragged and entries.min() > 0 and entries.max() <= n
    has_line_per_vertex = len(widths) > 2 and abs(lines - 1 - n) <= 1
    return read_metis(content) if lists_vertices or has_line_per_vertex else None


def _write(given: HandOver, labels: list[str] | None) -> Iterator[str]:
    graph, weights = given.graph, given.csr[2]
    yield writing.label_comments("%", labels, graph)
    if weights is not None:
        yield from _with_weights(graph, weights)
        return
    yield f"{graph.n} {graph.m}\n"
    words = np.array([number + end for end in " \n" for number in writing.numbers(graph, 1)], object)
    entries = graph.indices.astype(np.int64)
    entries[graph.indptr[1:] - 1] += graph.n
    for start in range(0, len(entries), writing.BATCH):
        yield "".join(words[entries[start : start + writing.BATCH]].tolist())


def _with_weights(graph: Graph, weights: Array) -> Iterator[str]:
    whole, comment = writing.as_integers(weights, "%")
    yield f"{comment}{graph.n} {graph.m} 1\n"
    entries = np.column_stack([graph.indices + 1, whole])
    for start, end in itertools.pairwise(graph.indptr.tolist()):
        yield " ".join(map(str, entries[start:end].reshape(-1).tolist())) + "\n"


def _objection(extras: Extras) -> str | None:
    if extras.weights is not None and extras.weights.min() <= 0:
        return "weights must be positive"
    return writing.too_large_for_integers(extras)


FORMATS = [
    Format(
        "metis",
        "METIS and Chaco, with any weights",
        read_metis,
        _ENDINGS,
        attempt=_attempt,
        write=_write,
        holds=("weights",),
        objection=_objection,
    )
]
