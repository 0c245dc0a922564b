"""GDF, of GUESS and Gephi: a table below `nodedef>` and one below `edgedef>`. The name column names the vertex."""

import re

from extval_db.errors import InputError
from extval_db.readers import attributes
from extval_db.readers.format import Content, Format, begins_with
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.text.fields import Dialect, split

_HEADING = re.compile(rb"(?im)^[ \t]*(node|edge)def>(.*)")
_DIALECT = Dialect(",", spaced_comments="#", quote='"')
# A whole field in quotes. An apostrophe that merely begins a name, as in 't Hooft, opens none.
_QUOTED = re.compile(
    rb"""(?m)(?:^|(?<=,))[ \t]*(?:"(?:[^"]|"")*+"|'((?:(?!,[ \t]*'[^,\r\n]).)*?)')(?=[ \t\r]*(?:,|$))"""
)


def read_gdf(content: Content) -> Edges:
    data = _QUOTED.sub(_in_double_quotes, content.data) if b"'" in content.data else content.data
    headings = list(_HEADING.finditer(data))
    found: dict[str, list[str]] = {}
    edge_tables = []
    for heading, end in zip(headings, [*(later.start() for later in headings[1:]), len(data)], strict=False):
        kind = heading[1].decode().lower()
        names = ["".join(column.lower().split()[:1]) for column in heading[2].decode().split(",")]
        wanted = ["name"] if kind == "node" else ["node1", "node2"]
        columns = [names.index(name) if name in names else index for index, name in enumerate(wanted)]
        fields = split(data, _DIALECT, columns, start=heading.end(), end=end)
        fields.require_width(max(columns) + 1)
        codes = fields.codes.reshape(-1, len(columns))[:, :: 1 if columns[0] <= columns[-1] else -1]
        found.setdefault(kind, []).extend(map(fields.text, codes.reshape(-1).tolist()))
        if kind == "edge":
            edge_tables.append((names, columns, heading.end(), end))
    if not edge_tables:
        raise (NoGraphError if found else InputError)("there is no line that begins with 'edgedef>'")
    edges = Edges.from_labels("gdf", found.get("node", []), found["edge"])
    if len(edge_tables) > 1:
        edges.notes.append("no weights or directions were kept: it has several tables of edges")
        return edges
    [(names, columns, start, end)] = edge_tables
    edges.attributes = attributes.of_lines(data, _DIALECT, start, end, ends=columns, names=names)
    if "directed" in names:
        column = [names.index("directed")]
        codes, texts = split(data, _DIALECT, column, start=start, end=end).grid(column)
        are_arcs = [code == 1 or (code < 0 and texts[~code].lower() == "true") for code in codes[:, 0].tolist()]
        edges.directed = attributes.declared_directions(are_arcs)
    return edges


def _in_double_quotes(field: re.Match[bytes]) -> bytes:
    return field[0] if field[1] is None else b'"%b"' % field[1].replace(b"''", b"'").replace(b'"', b'""')


FORMATS = [Format("gdf", "GDF", read_gdf, (".gdf",), signature=begins_with(rb"(?i)(?:node|edge)def>"))]
