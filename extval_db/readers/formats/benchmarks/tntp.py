"""TNTP road networks: metadata in angle brackets, then a link on each line."""

import re

from extval_db.errors import InputError
from extval_db.readers import attributes
from extval_db.readers.format import Content, Format, begins_with
from extval_db.readers.labels import vertex_numbers
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.tables.head import line_offset
from extval_db.readers.text.fields import Dialect, split

# The format fixes their order, while headers spell them in many ways.
_COLUMNS = (
    "init_node",
    "term_node",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
    "link_type",
)
_SIGNATURE = rb"(?i)(?:~.*\n\s*)*+<(?:number of|first thru|total od|end of metadata)"


def read_tntp(content: Content) -> Edges:
    data = content.data
    if not (end := re.search(rb"(?i)<end of metadata>.*", data)):
        raise InputError("there is no line <END OF METADATA>")
    declared = {
        key.lower(): int(size) for key, size in re.findall(rb"(?i)<number of (\w+)>\s*(\d{1,18})", data[: end.end()])
    }
    if re.compile(rb"(?im)^\s*origin\s+\d").search(data, end.end()):
        raise NoGraphError("it is a TNTP table of trips, not of roads")
    data, dialect, start = data.replace(b";", b" "), Dialect(comments="~<"), end.end()
    fields = split(data, dialect, (0, 1), start=start)
    fields.require_width(2)
    pairs = vertex_numbers(fields, fields.codes).reshape(-1, 2)
    lines = fields.lines
    if len(pairs) and (pairs[0] < 0).all():  # a header without its tilde
        start = data.find(b"\n", line_offset(data, int(lines[0])))
        pairs, lines = pairs[1:], lines[1:]
    if (pairs < 0).any():
        raise InputError("a link must begin with two node numbers", line=int(lines[(pairs < 0).any(axis=1).argmax()]))
    if len(pairs) < declared.get(b"links", 0):
        raise InputError(f"the metadata says {declared[b'links']} links and the file has {len(pairs)}")
    edges = Edges("tntp", pairs, declared_vertices=declared.get(b"nodes", 0), directed=True)
    edges.attributes = attributes.of_lines(data, dialect, start, names=_COLUMNS)
    return edges


FORMATS = [Format("tntp", "TNTP road networks", read_tntp, (".tntp",), signature=begins_with(_SIGNATURE))]
