"""LEDA: the types, the vertices and the edges, each list below its length. The number names the vertex."""

import re

from extval_db.errors import InputError
from extval_db.readers.format import Content, Format, begins_with
from extval_db.readers.labels import numbered_pairs
from extval_db.readers.network import Edges
from extval_db.readers.text.fields import Dialect, split

_GAP = rb"(?:\s|#.*+)*+"
_VERTICES = re.compile(
    rb"LEDA\.GRAPH%b\S.*+%b\S.*+%b(?:-[12]%b)?(\d{1,18})(?:%b\|\{.*+)*+%b(\d{1,18})[ \t\r]*(?:\n|\Z)" % ((_GAP,) * 6)
)


def read_leda(content: Content) -> Edges:
    if not (listed := _VERTICES.search(content.data)):
        raise InputError("the LEDA text has no list of vertices with the number of edges below it")
    n, m = int(listed[1]), int(listed[2])
    fields = split(content.data, Dialect(comments="#"), (0, 1), start=listed.end())
    if len(fields.widths) != m:
        raise InputError(f"it announces {m} edges and has {len(fields.widths)}")
    fields.require_width(2)
    return Edges("leda", numbered_pairs(fields, (n, n)), declared_vertices=n)


FORMATS = [Format("leda", "LEDA", read_leda, (".gw", ".lgr", ".leda"), signature=begins_with(rb"LEDA\.GRAPH"))]
