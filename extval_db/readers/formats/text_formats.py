"""Tell a text file's format by its content, and read it."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import replace

from extval_db.errors import InputError
from extval_db.readers.formats import dimacs, harwell_boeing, matrix_market, metis
from extval_db.readers.formats.gml import read_gml
from extval_db.readers.formats.graph6 import is_graph6, read_graph6
from extval_db.readers.formats.node_link import read_json
from extval_db.readers.formats.pajek import read_pajek
from extval_db.readers.formats.xml_graphs import read_xml
from extval_db.readers.limits import check_lines
from extval_db.readers.network import Edges
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables.dialects import LEADING_COMMENTS
from extval_db.readers.tables.table import KONECT, WRITTEN, read_table
from extval_db.readers.text.fields import Dialect, split

_READERS: dict[str | None, Callable[[bytes, ReadOptions], Edges]] = {
    "mtx": matrix_market.read_matrix_market,
    "metis": metis.read_metis,
    "dimacs": dimacs.read_dimacs,
    "pace": dimacs.read_dimacs,
    "pajek": read_pajek,
    "gml": read_gml,
    "graphml": read_xml,
    "gexf": read_xml,
    "json": read_json,
    "graph6": read_graph6,
    "sparse6": read_graph6,
    "harwell-boeing": harwell_boeing.read_harwell_boeing,
}
_FREE_FORM = ("graphml", "gexf", "json", "gml")  # often written on one line
_SIGNATURES = {
    "html": rb"(?is)(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)*+<(?:!doctype\s+html|html|head|body|title|h1)[\s>]",
    "graphml": rb"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:graphml|gexf|gxl|graph)[\s>])|<\w+[^<>]*>\s*<\w+[^<>]*>[^<>]*</",
    "json": rb'\{\s*["}]|\[\s*[\[{]|\[\s*\]\s*\Z',
    "pajek": rb"(?i)(?:/\*.*\n\s*)*+\*[ \t]*(?:vertices|network|partition|vector|arcs|edges)\b",
    "gml": rb'(?:\w+[ \t]+(?:"[^"]*"|[\d.]+)\s+|#.*\n\s*){0,8}(?i:graph)\s*\[',
    "Graphviz DOT": rb'(?i)(?:/\*(?s:.*?)\*/\s*)?(?:strict\s+)?(?:di)?graph(?:\s+(?:"[^"]*"|[\w.]+))?\s*\{(?![\'}])',
    "UCINET DL": rb"(?i)dl[\s,]+(?:n|nr|nm|format)\s*=",
    "GDF": rb"(?i)nodedef>",
    "LEDA": rb"LEDA\.GRAPH",
    "Tulip": rb"\(tlp\s",
    "TSPLIB or SteinLib": rb"NAME\s*:.*\n\s*(?:COMMENT|TYPE)\s*:|33D32945 STP",
}
_SIZE_LINE = re.compile(rb"[ \t]*(\d{1,30})[ \t]+(\d{1,30})[ \t]+(\d{1,30})[ \t\r]*\n")
_METIS_ENDINGS = (".graph", ".metis", ".chaco")


def detect(data: bytes) -> str | None:
    """Return the format that the text declares, or None if it is some kind of table."""
    if WRITTEN.match(data):
        return "edgelist"
    comments = LEADING_COMMENTS.match(data).end()  # type: ignore[union-attr]
    head = data[comments : comments + 2**14].lstrip()
    if matrix_market.BANNER.search(data, 0, min(comments + 100, 2**16)):
        return "mtx"
    if dimacs.PROBLEM_LINE.match(data):
        return "dimacs"
    if harwell_boeing.HEADER.match(data[:1000]):
        return "harwell-boeing"
    if not re.search(rb"[ \t,]\S", head) and is_graph6(re.match(rb"\s*(\S*)", data)[1]):  # type: ignore[index]
        return "graph6"
    format = next((format for format, signature in _SIGNATURES.items() if re.match(signature, head)), None)
    if format == "html":
        raise InputError("it is an HTML page, probably from a failed download, not a graph")
    if format and format not in _READERS:
        raise InputError(f"it is in the {format} format, which cannot be read; save it as GraphML or an edge list")
    return format


def read_text(data: bytes, format: str | None, ending: str, options: ReadOptions) -> Edges:
    """Read decoded text. The file's ending only breaks ties between formats that have no signature."""
    if format not in _FREE_FORM:
        check_lines(data, options.limits)
    if format is None and not (
        options.columns or options.delimiter or options.header is not None or KONECT.match(data)
    ):
        if ending == ".adjlist":
            options = replace(options, format="adjlist")
        elif ending in (".g6", ".s6"):
            format = "graph6"
        elif ending == ".sif":
            options = _sif_options(data, options)
        elif edges := _try_metis(data, ending, options):
            return edges
        elif _has_size_line(data, ending):
            format = "mtx"
    return _READERS.get(format, read_table)(data, options)


def _sif_options(data: bytes, options: ReadOptions) -> ReadOptions:
    delimiter = "\t" if b"\t" in data else " "
    if (split(data, Dialect(delimiter, quote='"'), (0,)).widths > 3).any():
        raise InputError("SIF lines with several targets cannot be read; save the network as GraphML")
    return replace(options, columns=("1", "3"), delimiter=delimiter)


def _try_metis(data: bytes, ending: str, options: ReadOptions) -> Edges | None:
    """A sound METIS file is no accident. A broken one is told from an edge list by its rows of unequal length."""
    n = metis.declared_vertices(data)
    if n is None:
        return None
    head = split(data, Dialect(comments="%#"), end=data.find(b"\n", 2**16) + 1 or None)
    widths = set(head.widths[1:].tolist())
    rows = len(head.widths) - 1
    named = ending in _METIS_ENDINGS
    if named and widths not in ({2}, {3}):
        return metis.read_metis(data, options)
    if n < 2 or rows > n:
        return None
    lines = data.count(b"\n")
    if len(widths) == 1 and not n / 2 <= lines <= 2 * n + 100:  # spare a long edge list the trial
        return None
    with contextlib.suppress(InputError):
        if not (edges := metis.read_metis(data, options)).guessed and len(edges.pairs):
            return edges
    entries = head.codes[head.widths[0] :]
    in_range = rows > 4 and len(widths) > 1 and max(widths) > 2 and entries.min() > 0 and entries.max() <= n
    if in_range or (len(widths) > 2 and abs(lines - 1 - n) <= 1):
        return metis.read_metis(data, options)
    return None


def _has_size_line(data: bytes, ending: str) -> bool:
    """Whether the first line gives the rows, columns and entries of a Matrix Market file that lost its banner."""
    line = _SIZE_LINE.match(data, LEADING_COMMENTS.match(data).end())  # type: ignore[union-attr]
    if not line:
        return False
    rows, columns, entries = map(int, line.groups())
    dialect = Dialect(comments="%#")
    head = split(data, dialect, (0, 1), start=line.end(), end=data.find(b"\n", line.end() + 2**16) + 1 or None)
    if not len(head.widths) or head.texts or head.widths.min() < 2:
        return False
    pairs = head.codes.reshape(-1, 2)
    if int(pairs[:, 0].max()) > rows or int(pairs[:, 1].max()) > columns:
        return False
    if head.widths.max() == 2 and (ending == ".mtx" or entries >= len(pairs)):
        return True
    if entries < len(pairs) or not pairs.min():
        return False
    if ending == ".mtx" and rows == columns:
        return True
    counted = entries <= data.count(b"\n") and entries == len(split(data, dialect, (0,), start=line.end()).widths)
    return counted and (entries > 4 or ending == ".mtx" or rows == columns)


def refuse_empty(data: bytes) -> None:
    if not data or data.isspace():
        raise InputError("the file is empty")
