"""LGL: `# vertex`, then a neighbour and perhaps a weight on each line. igraph reads it."""

import re
import tempfile
import warnings
from pathlib import Path

import numpy as np

from extval_db.errors import InputError
from extval_db.readers import attributes
from extval_db.readers.format import Content, Format
from extval_db.readers.labels import NUMBER
from extval_db.readers.network import Edges
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.text.fields import Dialect

_BLOCKS = re.compile(rb"(?:\s*+#[ \t]*[^#\s]++[ \t\r]*+(?:\n\s*+[^#\s]++(?:[ \t]+[-+.\deE]+)?[ \t\r]*+$)*+)++\s*", re.M)
_WEIGHT = re.compile(rb"(?m)^[ \t]*[^#\s]\S*[ \t]+(\S+)")


def read_lgl(content: Content) -> Edges:
    import igraph

    with tempfile.TemporaryDirectory(prefix="extval-") as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "graph.lgl")
        path.write_bytes(content.data.strip() + b"\n")
        try:
            graph = igraph.Graph.Read_Lgl(str(path), names=True, weights=False, directed=True)
        except igraph.InternalError as error:
            cause = re.sub(r"^Error at \S+ | -- .*", "", str(error))
            raise InputError(f"it is no sound LGL file: {cause}") from None
    pairs = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
    edges = Edges("lgl", ~pairs, graph.vs["name"] if graph.vcount() else [], ~np.arange(graph.vcount()))
    if _WEIGHT.search(content.data):  # igraph would make up the missing ones
        edges.attributes = attributes.of_lines(content.data, Dialect(comments="#"), 0, ends=(0,), weight=1)
    return edges


def _attempt(content: Content) -> Edges | None:
    """The lines could also be edges between comments of one word, but then no comment would name a neighbour."""
    data = content.data
    is_named = content.ending == ".lgl"
    if not data.startswith(b"#") or not (is_named or data.find(b"#", content.body_start) > 0):
        return None
    if not _BLOCKS.fullmatch(data):
        return None
    edges = read_lgl(content)
    weights = [weight.decode() for weight in _WEIGHT.findall(data, 0, 2**16)]
    if is_named:
        return edges
    heads, neighbours = edges.pairs.T
    is_simple = (heads != neighbours).all() and len(np.unique(edges.pairs, axis=0)) == len(heads)
    if not is_simple or not np.isin(heads, neighbours).any():
        return None
    if weights and all(map(str.isdecimal, weights)) and all(map(NUMBER.fullmatch, edges.texts)):
        raise AmbiguousError(
            "the lines that begin with # may be vertices or comments",
            ("if each is a vertex above its neighbours and weights", {"format": "lgl"}),
            ("if they are comments", {"format": "edgelist"}),
        )
    return edges


FORMATS = [Format("lgl", "LGL, with or without weights", read_lgl, (".lgl",), attempt=_attempt)]
