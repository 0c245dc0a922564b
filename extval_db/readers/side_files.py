"""The files that lie beside graphs in folders and archives, and are no graphs themselves."""

import gzip
import io
import re
from collections.abc import Container
from pathlib import PurePath, PurePosixPath
from typing import IO

import numpy as np

from extval_db.errors import InputError
from extval_db.readers.names import network_name, unpacked_name
from extval_db.readers.network import Edges
from extval_db.readers.tables.cells import distinct_run
from extval_db.readers.tables.ends.names import words

OGB_COUNTS = ("num-edge-list.csv", "num-edge-list.csv.gz")
_PACKED_BYTES, _COUNTS_BYTES = 2**16, 100
_DOCUMENT = "a document or a program"
_LOG = "a log"
_BY_NAME = {
    r"\..*|~\$.*|.*~|thumbs\.db|desktop\.ini": "a hidden or temporary file",
    r".*\.(part|partial|crdownload|tmp|swp)": "an unfinished file",
    r".*\.duckdb(\..*)?|extval-report\.html": "extval's own catalog or report",
    r"(\d+[_-]?)?read[ _-]?me([._ -].*)?|.*\.readme": "a README",
    r"(licen[cs]e|copying|copyright|changelog|makefile)([_-](mit|apache|cc.*))?(\.txt)?": "a licence or other notice",
    r"notice|changes|citation|citing|authors|credits|manifest|(md5|sha\d+)sums?(\.txt)?": "a licence or other notice",
    r".*\.(md|rst|cff|pdf|docx?|pptx?|rtf|tex|bib|log|toml|ya?ml|ini|cfg|md5|sha\d+)": _DOCUMENT,
    r".*\.(py|pyc|ipynb|r|m|sh|c|h|cpp|java|js|css|sql)": _DOCUMENT,
    r"(meta|ent|rel)\.(?!(txt|csv|tsv|edges|mtx|graph|gml|graphml|net|json)$).+|gprops\.csv": "metadata",
    r".*\.(feat|egofeat|featnames|circles|labels?|names|nodes|types|attrs?|content|clu|vec|nam)": "labels or features",
    r".*\.(node|link|edge|graph)_(labels|attrs|idx)": "labels or features",
    r".*[._](cmty|graph_indicator|(node|edge|graph)_(labels|attributes))\.txt": "labels or features",
    r"(.*\.)?(log|logfile|stdout|stderr)([._-]?\d+)?(\.txt)?|nohup\.out|slurm-\d+\.out|.*\.err": _LOG,
    r".*\.(xyz?|co|coords?)|.*_coord\.mtx": "coordinates",
}
_PICTURES_AND_PAGES = re.compile(r"(?i).*\.(png|jpe?g|gif|svg|tiff?|webp|eps|html?)")
_VERTEX_WORDS = re.compile(
    r"(node|vertex)?(label|name|feature|attribute|attr|coord|coordinate|position|location|id|type|group|cluster)s?"
    r"|nodes|nodelist|vertices|class(es)?|communit(y|ies)|membership|partition|targets?|genres|meta(data)?|mapping|xy|pos"
    r"|notes?|notice|citation|authors|credits|info|description|about"
)
_LOG_WORD = re.compile(r"(?i)\W*(\d{4}-\d\d-\d\d.*|\d\d:\d\d:\d\d.*|info|warn(ing)?|debug|error|trace)\W*")
_EDGE_WORDS = {"edge", "edges", "edgelist", "links", "arcs", "adjacency"}


def reason_by_name(path: PurePosixPath, members: Container[str] | None = None) -> str | None:
    """Say why a file is skipped unread. `members` holds all paths, if the file is in an archive."""
    if any(part == "__MACOSX" or (part.startswith(".") and part != "..") for part in path.parts[:-1]):
        return "in a hidden folder"
    name = unpacked_name(path.name)
    is_konect = name.startswith("out.")
    for pattern, reason in _BY_NAME.items():
        if re.fullmatch(pattern, name, re.IGNORECASE) and not (is_konect and reason in (_DOCUMENT, _LOG)):
            return reason
    if members is not None:
        if _PICTURES_AND_PAGES.fullmatch(name):
            return "a picture or a web page"
        folder = path.parent.name
        if name.startswith(f"{folder}_") and any(
            str(path.parent / f"{folder}.{kind}") in members for kind in ("mtx", "rb")
        ):
            return f"a side file of the matrix {folder}"
    return None


def is_named_like_vertex_data(file_name: str) -> bool:
    parts = [word for word in words(network_name(file_name)) if not word.isdigit()]
    return bool(parts) and bool(_VERTEX_WORDS.fullmatch(parts[-1])) and _EDGE_WORDS.isdisjoint(parts)


def is_ogb_edges(path: PurePath) -> bool:
    return unpacked_name(path.name) == "edge.csv"


def refuse_many_graphs(counts: IO[bytes]) -> None:
    """Take one of the `OGB_COUNTS`, which has a line for each graph in the file of edges beside it."""
    head = counts.read(_PACKED_BYTES)
    with gzip.open(io.BytesIO(head)) if head.startswith(b"\x1f\x8b") else io.BytesIO(head) as file:
        if len(file.read(_COUNTS_BYTES).split()) > 1:
            cause = "num-edge-list.csv shows that it holds several graphs, each with its own numbers for the vertices"
            raise InputError(f"{cause}; save each in a file of its own")


def reason_by_content(file_name: str, edges: Edges) -> str | None:
    """Say why a table that reads as edges is rather a table about vertices."""
    if edges.format == "mtx" and edges.guessed:
        return "a dense array of few columns, such as coordinates or a vector"
    suggestive = is_named_like_vertex_data(file_name)
    if edges.format == "json" and suggestive and "read as lists of neighbours" in edges.notes:
        return "labels or features"
    if not edges.guessed or edges.format == "metis":
        return None
    if all(_LOG_WORD.fullmatch(edges.text(code)) for code in edges.pairs[:20, 0].tolist()) and edges.texts:
        return _LOG
    if re.fullmatch(
        r"(?i)(node_?)?(labels|features|attributes|coord(inate)?s)|nodes|vertices", network_name(file_name)
    ):
        return "labels, features or coordinates"
    first, second = edges.pairs[:, 0], edges.pairs[:, 1]
    if distinct_run(first) < len(first):
        return None
    if suggestive:
        return "labels, features or coordinates"
    if len(first) > 3 and len(np.unique(second)) > 1 and not np.isin(second, first).any():
        return "a table with one label for each vertex"
    return None
