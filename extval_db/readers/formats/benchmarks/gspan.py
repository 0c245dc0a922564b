"""The files of subgraph mining and matching: `t` begins a graph, `v` is a vertex and `e` an edge."""

import re

from extval_db.errors import InputError
from extval_db.readers import attributes
from extval_db.readers.format import Content, Format
from extval_db.readers.network import Edges
from extval_db.readers.text.fields import Dialect, split

_LINES = re.compile(
    rb"(?:t[ \t].*+\s*+)?v[ \t]+\d++.*+"
    rb"(?:\s*+(?:[#%].*+|t[ \t].*+|v[ \t]+\d++.*+|e[ \t]+\d++[ \t]+\d++.*+))*+\s*"
)
_GRAPH = re.compile(rb"(?m)^(?=t[ \t])")
_SIZES = re.compile(rb"\s*t[ \t]+(\d{1,18})[ \t]+(\d{1,18})\s")


def read_gspan(content: Content) -> Edges:
    data = content.data
    dialect = Dialect(comments="tv#%")
    links = split(data, dialect, (1, 2))
    links.require_width(3)
    n, m = len(split(data, Dialect(comments="te#%"), (0,)).widths), len(links.widths)
    sizes = _SIZES.match(data, content.body_start)
    announced = int(sizes[2]) if sizes and int(sizes[1]) == n else 0
    if announced > m and announced != 2 * m:  # some count each edge from both ends
        raise InputError(f"the first line says {announced} edges and the file has {m}")
    edges = Edges("gspan", links.codes.reshape(-1, 2), links.texts, declared_vertices=n)
    names = ("", "source", "target", "label")
    edges.attributes = attributes.of_lines(data, dialect, 0, ends=range(3), names=names)
    return edges


def _graphs(content: Content) -> dict[str, bytes] | None:
    graphs = [part for part in _GRAPH.split(content.data) if b"\nv" in part]
    return {str(number): graph for number, graph in enumerate(graphs, 1)} if len(graphs) > 1 else None


def _is_signed(content: Content) -> bool:
    return bool(_LINES.fullmatch(content.data, content.body_start)) and b"\ne" in content.data


FORMATS = [
    Format(
        "gspan",
        "`t`, `v` and `e` lines, as for gSpan and subgraph matching; each `t` begins a graph",
        read_gspan,
        endings=(".lg", ".gspan"),
        aliases=("tve",),
        signature=_is_signed,
        parts=_graphs,
    )
]
