"""GML. The id names the vertex, not the label."""

import html
import re

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers import numerals
from extval_db.readers.attributes import FIRST_ROWS, Attributes
from extval_db.readers.format import Content, Format, begins_with
from extval_db.readers.limits import require_memory
from extval_db.readers.network import Edges
from extval_db.readers.text.fields import Dialect, Fields, split

_MEMORY_PER_BYTE = 10
_SIGNATURE = rb'(?:\w+[ \t]+(?:"[^"]*"|[\d.]+)\s+|#.*\n\s*){0,8}(?i:graph)\s*\['
_STRING = rb'("(?:[^"\\]|\\"(?![ \t\r]*[\n\]]|[ \t]+\w+[ \t]+["\[\d-])|\\)*+")'
_STRING_OR_COMMENT = re.compile(_STRING + rb"|#.*")


def read_gml(content: Content) -> Edges:
    require_memory(_MEMORY_PER_BYTE * len(content.data))
    fields, strings = _tokens(content.data)
    codes = fields.codes
    opens, closes = _is(fields, "["), _is(fields, "]")
    depth = np.cumsum(opens.astype(np.int32) - closes, dtype=np.int32)
    if len(depth) and depth.min() < 0:
        raise InputError("this ] closes no list", line=fields.line_of(int(np.argmax(depth < 0))))
    if len(depth) and depth[-1]:
        raise InputError("the GML text ends inside a list, so the file is cut short")
    # Without the closing brackets, keys and values alternate.
    tokens = np.flatnonzero(~closes)
    keys, values = tokens[0::2], tokens[1::2]
    misplaced = opens[keys] | (codes[keys] >= 0)
    if misplaced.any() or len(keys) != len(values):
        token = keys[misplaced.argmax() if misplaced.any() else -1]
        raise InputError("GML needs a key and a value in turn", line=fields.line_of(token))

    def named(key: str, level: int) -> Array:
        return (depth[keys] == level) & _is(fields, key)[keys]

    graphs = values[named("graph", 0) & opens[values]]
    if len(graphs) != 1:
        raise InputError(f"the GML text holds {len(graphs)} graphs, and a file must hold one")
    blocks = values[(depth[keys] == 1) & opens[values]]

    def attribute(kind: str, key: str) -> Array:
        owners = values[named(kind, 1) & opens[values]]
        found = values[named(key, 2) & ~opens[values]]
        block = blocks[np.searchsorted(blocks, found) - 1]
        owned = np.isin(block, owners)
        counts = np.bincount(np.searchsorted(owners, block[owned]), minlength=len(owners))
        if kind == "edge" and (counts != 1).any():
            raise InputError(f"an edge needs exactly one {key}", line=fields.line_of(owners[np.argmax(counts != 1)]))
        return codes[found[owned]]

    pairs = np.column_stack([attribute("edge", "source"), attribute("edge", "target")])
    nodes = attribute("node", "id")
    edges = _edges(fields, strings, nodes, pairs)
    edges.directed = bool((codes[values[named("directed", 1)]] == 1).any())
    marks = attribute("node", "bipartite")  # as networkx has them; igraph's `type 1` could be any kind of vertex
    if edges.nodes is not None and len(marks) == len(nodes) > 0 and np.isin(marks, (0, 1)).all():
        edges.right = edges.nodes[marks == 1]
    owners = values[named("edge", 1) & opens[values]]
    others = (depth[keys] == 2) & ~opens[values] & ~named("source", 2) & ~named("target", 2)
    block = blocks[np.searchsorted(blocks, values[others]) - 1]
    owned = np.isin(block, owners)
    edges.attributes = _attributes(fields, strings, owners, np.searchsorted(owners, block[owned]), keys[others][owned])
    return edges


def _attributes(fields: Fields, strings: list[bytes], owners: Array, rows: Array, keys: Array) -> Attributes:
    """Take the token that opens each edge, and the edge and the token of each further key."""
    kinds = np.unique(fields.codes[keys]).tolist()

    def read(index: int) -> numerals.Numbers:
        texts = [strings[int(text[1:])].decode().strip('"') if text[0] == '"' else text for text in fields.texts]
        codes = np.full(len(owners), ~len(texts))
        is_meant = fields.codes[keys] == kinds[index - 2]
        codes[rows[is_meant]] = fields.codes[keys[is_meant] + 1]
        lines = fields.lines[np.searchsorted(fields.starts, owners, side="right") - 1]
        return numerals.from_codes(codes, [*texts, ""], lines)

    first = keys[rows < FIRST_ROWS]
    cells = [list(map(fields.text, fields.codes[first[fields.codes[first] == kind] + 1].tolist())) for kind in kinds]
    return Attributes(["source", "target", *map(fields.text, kinds)], [[], [], *cells], read, (0, 1))


def _edges(fields: Fields, strings: list[bytes], nodes: Array, pairs: Array) -> Edges:
    texts = fields.texts
    used = np.concatenate([nodes, pairs.reshape(-1)])
    if any(texts[~code].startswith('"') for code in np.unique(used[used < 0]).tolist()):
        ids = [strings[int(t[1:])] if t.startswith('"') else t.encode() for t in map(fields.text, used.tolist())]
        labels = [html.unescape(text.decode().strip('"')) for text in ids]
        return Edges.from_labels("gml", labels[: len(nodes)], labels[len(nodes) :])
    edges = Edges("gml", pairs, texts, nodes)
    edges.note_undeclared()
    return edges


def _tokens(data: bytes) -> tuple[Fields, list[bytes]]:
    """Split the text, with a quote and a number standing in for each string."""
    pieces = _STRING_OR_COMMENT.split(data)
    if any(b'"' in piece for piece in pieces[0::2]):
        raise InputError("a GML string is never closed")
    strings = list(dict.fromkeys(filter(None, pieces[1::2])))
    stand_in = {string: b' "%d ' % index + b"\n" * string.count(b"\n") for index, string in enumerate(strings)}
    pieces[1::2] = [stand_in.get(string, b"") for string in pieces[1::2]]
    return split(b"".join(pieces).replace(b"[", b" [ ").replace(b"]", b" ] "), Dialect()), strings


def _is(fields: Fields, word: str) -> Array:
    found = np.zeros(len(fields.codes), np.bool_)
    for spelling in {word, word.title(), word.upper()}:
        if spelling in fields.texts:
            found |= fields.codes == ~fields.texts.index(spelling)
    return found


FORMATS = [Format("gml", "GML", read_gml, (".gml",), signature=begins_with(_SIGNATURE), has_lines=False)]
