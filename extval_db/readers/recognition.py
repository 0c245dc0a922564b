"""Tell which format a file has. A signature settles it; without one, a format must explain the whole file."""

import re
from collections.abc import Collection

from extval_db.errors import InputError
from extval_db.readers.format import Content, Format
from extval_db.readers.limits import LimitError, check_lines
from extval_db.readers.network import Edges
from extval_db.readers.registry import formats
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.tables.table import read_table, weigh_by_third_column

_SAVE_OTHERWISE = "which cannot be read; save the graph as GraphML or as an edge list"
_FOREIGN = {
    rb"(?is)(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)*+<(?:!doctype\s+html|html|head|body|title|h1)[\s>]": (
        "an HTML page, probably from a failed download, not a graph"
    ),
    rb"\(tlp\s": f"in Tulip's format, {_SAVE_OTHERWISE}",
    rb"NAME\s*:.*\n\s*(?:COMMENT|TYPE)\s*:": f"in the format of TSPLIB, {_SAVE_OTHERWISE}",
    rb"(?:Weighted)?AdjacencyGraph\s*\n": f"in Ligra's format, {_SAVE_OTHERWISE}",
    rb"[CN]?OFF\s+\d+ \d+ \d+|ply\r?\nformat ": f"a mesh of faces, {_SAVE_OTHERWISE}",
    rb"(?:(?:mtllib|o|g) .*\n)*(?:v(?: +-?\d+\.\d+){2}.*\n){3}": f"a Wavefront mesh, {_SAVE_OTHERWISE}",
    rb"\(.*\)<?-\[.*\]->?\(": "a list of Cypher patterns; export the edges from the database as CSV",
    rb"@nodes\s": f"in LEMON's format, {_SAVE_OTHERWISE}",
    rb"(?i)@?(?:prefix\s+[\w-]*:|base)\s*<": "RDF in Turtle, which cannot be read; save it as N-Triples",
    rb"(?i)@relation\s": "an ARFF table, which cannot be read; save it as CSV",
    rb"(?i)(?:--.*\n\s*|/\*.*\n\s*)*+(?::begin\s|begin transaction;|pragma \w+=|set \w+ = "
    rb"|insert into \S+\s*(?:\(|values)"
    rb"|(?:create|drop) (?:table|constraint) \S+ |(?:create|merge|match) ?\(\w*[:{ )]|unwind \[)": (
        "a script in SQL or Cypher; export the edges from the database as CSV"
    ),
    rb"(?:graph|flowchart) (?:TB|TD|BT|LR|RL);?\s*\n.*--": f"a Mermaid diagram, {_SAVE_OTHERWISE}",
    rb"IGRAPH (?:\w+ )?[UD][N-][W-][B-] \d+ \d+": f"igraph's printed summary of a graph, {_SAVE_OTHERWISE}",
    rb"---\s*\n\s*(?:- )?\w+:|!!python/|\w+:\s*\n\s*- \S": f"YAML, {_SAVE_OTHERWISE}",
}


class TableError(InputError):
    """Text that declares no format did not read as a graph."""


def binary_format(head: bytes) -> Format | None:
    return next((one for one in formats().values() if one.magic and re.match(one.magic, head, re.DOTALL)), None)


def zipped_format(paths: Collection[str]) -> Format | None:
    return next((one for one in formats().values() if one.in_zip and one.in_zip(paths)), None)


def declared_format(content: Content) -> Format | None:
    """Return the format whose signature the text has."""
    for signature, what in _FOREIGN.items():
        if re.match(signature, content.head):
            raise InputError(f"it is {what}")
    signed = [one for one in formats().values() if one.signature and one.signature(content)]
    return next(iter(_by_ending(signed, content) or signed), None)


def read_as(format: Format, content: Content) -> Edges:
    if format.has_lines:
        check_lines(content.data, content.options.limits)
    return format.read(content)


def read_undeclared(content: Content) -> Edges:
    """Read text without a signature: in the one format that explains it, or else as a table."""
    check_lines(content.data, content.options.limits)
    options = content.options
    described_as_table = options.columns or options.delimiter or options.header is not None
    try:
        edges = None if described_as_table else _only_fit(content)
        edges = edges or read_table(content.data, options)
    except InputError as error:
        if type(error) in (InputError, AmbiguousError):
            raise TableError(error.cause, line=error.line) from error
        raise
    if content.ending in (".wel", ".ncol"):
        weigh_by_third_column(edges)
    return edges


def _only_fit(content: Content) -> Edges | None:
    fits: dict[Format, Edges] = {}
    faults: dict[Format, InputError] = {}
    for format in formats().values():
        try:
            if format.attempt and (edges := format.attempt(content)):
                fits[format] = edges
        except LimitError:
            raise
        except InputError as fault:
            faults[format] = fault
    candidates = _by_ending([*fits, *faults], content) or list(fits) or list(faults)
    sound = [format for format in candidates if format in fits]
    if len(sound) > 1:
        readings = [(f"for {format.summary}", {"format": format.name}) for format in sound]
        raise AmbiguousError("more than one format explains the file", *readings)
    if candidates and not sound:
        raise faults[candidates[0]]
    return fits[sound[0]] if sound else None


def _by_ending(candidates: list[Format], content: Content) -> list[Format]:
    return [format for format in candidates if content.ending in format.endings]
