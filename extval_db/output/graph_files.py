"""Write a graph, with its labels, in formats that other programs read."""

import gzip
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from extval_db.errors import UsageError, unknown_name
from extval_db.extras import Extras
from extval_db.graph import Array, Graph
from extval_db.handover import HandOver
from extval_db.output.safe_writing import replacing
from extval_db.readers.registry import formats, written_endings


def write_graph(
    graph: Graph | HandOver, path: str | os.PathLike[str], format: str, labels: Sequence[Any] | Array | None = None
) -> None:
    """Write `graph` in a format that has a writer, gzipped if `path` ends in .gz. It appears whole or not at all."""
    write = formats()[format].write if format in written_endings() else None
    if write is None:
        raise unknown_name("graph format", format, written_endings())
    given = graph if isinstance(graph, HandOver) else HandOver(graph)
    if reason := objection(format, given.extras):
        raise UsageError(f"Cannot write {path}: {reason}.")
    if labels is not None and len(labels) != given.graph.n:
        raise UsageError(f"The graph has {given.graph.n} vertices, but there are {len(labels)} labels.")
    if isinstance(labels, np.ndarray):
        labels = labels.tolist()
    names = None if labels is None else list(map(str, labels))
    packed = Path(path).suffix.lower() == ".gz"
    with (
        replacing(path) as draft,
        draft.open("wb") as file,
        gzip.GzipFile("", "wb", 6, file, mtime=0) if packed else file as stream,
    ):
        for text in write(given, names):
            stream.write(text.encode(errors="backslashreplace"))


def objection(format: str, extras: Extras) -> str | None:
    """Say why a format cannot hold these extras, if it cannot."""
    if foreign := [need for need in extras.held if need not in formats()[format].holds]:
        return f"the format {format} has no {' or '.join(foreign)}"
    reason = formats()[format].objection(extras)
    return reason and f"in the format {format}, {reason}"
