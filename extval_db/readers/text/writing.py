"""What the writers of text formats share."""

import json
import re
from collections.abc import Iterator

import numpy as np

from extval_db.graph import Array, Graph

BATCH = 2**18  # edges that are turned into text at a time
_NUMBER = re.compile(r"[-+.0-9eE]+")


def numbers(graph: Graph, first: int) -> list[str]:
    return list(map(str, range(first, first + graph.n)))


def edge_lines(ends: tuple[Array, Array], names: list[str], before: str, between: str, after: str) -> Iterator[str]:
    left = np.array([before + name + between for name in names], object)
    right = np.array([name + after for name in names], object)
    for start in range(0, len(ends[0]), BATCH):
        batch = slice(start, start + BATCH)
        yield "".join(np.column_stack([left[ends[0][batch]], right[ends[1][batch]]]).reshape(-1).tolist())


def label_comments(mark: str, labels: list[str] | None, graph: Graph) -> str:
    """Keep the labels in a format that only numbers its vertices."""
    if labels is None or labels == numbers(graph, 1):
        return ""
    return "".join(f"{mark} label {v} {json.dumps(label)}\n" for v, label in enumerate(labels, 1))


def looks_numeric(labels: list[str]) -> bool:
    """Whether labels are text that a reader would take for numbers, and so merge or reorder."""
    if not all(map(_NUMBER.fullmatch, labels)):
        return False
    if not all(re.fullmatch(r"0|-?[1-9][0-9]{0,198}", label) for label in labels):
        return True
    return labels == sorted(labels) != sorted(labels, key=int)
