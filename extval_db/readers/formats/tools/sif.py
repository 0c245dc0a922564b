"""Cytoscape's SIF: a vertex, the kind of interaction, and any number of targets; or a vertex alone."""

import numpy as np

from extval_db.errors import InputError
from extval_db.readers.format import Content, Format
from extval_db.readers.network import Edges
from extval_db.readers.tables.cells import is_measurement, is_number
from extval_db.readers.tables.dialects import guess_dialect
from extval_db.readers.text.fields import BLANKS, Dialect, Fields, split

_USUAL_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts with", "interacts_with", "interacts-with"}


def _split(data: bytes) -> Fields:
    return split(data, Dialect("\t" if b"\t" in data else BLANKS, spaced_comments="#", quote='"'))


def read_sif(content: Content) -> Edges:
    fields = _split(content.data)
    if (fields.widths == 2).any():
        line = int(fields.lines[np.argmax(fields.widths == 2)])
        raise InputError("a SIF line has a vertex alone, or a vertex, an interaction and targets", line=line)
    sources = np.repeat(fields.codes[fields.starts], fields.widths)
    is_target = np.arange(len(sources)) - np.repeat(fields.starts, fields.widths) >= 2
    is_target &= ~np.isin(fields.codes, [~index for index, text in enumerate(fields.texts) if not text])
    pairs = np.column_stack([sources[is_target], fields.codes[is_target]])
    return Edges("sif", pairs, fields.texts, fields.codes[fields.starts])


def _attempt(content: Content) -> Edges | None:
    rows = _split(content.head.rpartition(b"\n")[0]).rows()
    linking = [row for row in rows if len(row) > 1]
    if not linking or any(len(row) == 2 for row in linking):
        return read_sif(content) if content.ending == ".sif" and not linking else None
    kinds, targets = {row[1] for row in linking}, {cell for row in linking for cell in row[2:]}
    has_header = len(linking) > 2 and linking[0][1] not in {row[1] for row in linking[1:]} and len(kinds) <= 3
    has_weights = any(map(is_measurement, targets)) and not all(is_number(row[0]) for row in linking)
    if has_header or has_weights:  # an extended table, whose columns are judged like any other's
        return None
    is_uneven = len(set(map(len, linking))) > 2 and 3 * len(kinds) <= len(linking) and not any(map(is_number, kinds))
    by_content = kinds <= _USUAL_KINDS or (is_uneven and kinds.isdisjoint(targets | {row[0] for row in rows}))
    is_sif = by_content and len(linking) > 3 and guess_dialect(content.head, None).delimiter in (BLANKS, "\t")
    return read_sif(content) if content.ending == ".sif" or is_sif else None


FORMATS = [Format("sif", "Cytoscape's SIF, with any number of targets a line", read_sif, (".sif",), attempt=_attempt)]
