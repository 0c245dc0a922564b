"""hMETIS: a header `m n [fmt]`, then the vertices of each hyperedge. Only those with two can be read."""

import re

import numpy as np

from extval_db.errors import InputError
from extval_db.readers import attributes, numerals
from extval_db.readers.format import Content, Format
from extval_db.readers.labels import numbered_pairs
from extval_db.readers.network import Edges
from extval_db.readers.text.fields import Dialect, Fields, split

_HEADER = re.compile(rb"[ \t]*(\d{1,18})[ \t]+(\d{1,18})(?:[ \t]+(0|1|10|11))?[ \t\r]*\n")


def read_hmetis(content: Content) -> Edges:
    if not (header := _HEADER.match(content.data, content.body_start)):
        raise InputError("the first line is no hMETIS header: hyperedges, vertices and an optional format")
    m, n, has_weights = int(header[1]), int(header[2]), header[3] in (b"1", b"11")
    dialect = Dialect(comments="%#")
    fields = split(content.data, dialect, (int(has_weights), has_weights + 1), start=header.end())
    widths = fields.widths[:m]
    if len(fields.widths) != m + (n if header[3] in (b"10", b"11") else 0):
        raise InputError(f"the hMETIS header says {m} hyperedges and the file has {len(fields.widths)} more lines")
    if (widths != 2 + has_weights).any():
        line = int(fields.lines[np.argmax(widths != 2 + has_weights)])
        raise InputError("it is a hypergraph, and only edges with two ends can be read", line=line)
    ends = Fields(fields.codes[: 2 * m], fields.texts, widths, fields.lines, 0)
    edges = Edges("hmetis", numbered_pairs(ends, (n, n)), declared_vertices=n)
    if has_weights:
        weights = numerals.from_column(content.data, dialect, 0, start=header.end()).at(np.arange(m))
        edges.attributes = attributes.of_weights(lambda: weights)
    return edges


FORMATS = [
    Format(
        "hmetis",
        "hMETIS, if each hyperedge has two vertices",
        read_hmetis,
        endings=(".hgr",),
        attempt=lambda content: read_hmetis(content) if content.ending == ".hgr" else None,
    )
]
