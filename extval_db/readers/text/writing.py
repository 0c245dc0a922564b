"""What the writers of text formats share."""

import json
import math
import re
import sys
from collections.abc import Iterator

import numpy as np

from extval_db.extras import Extras
from extval_db.graph import Array, Graph

BATCH = 2**18  # edges that are turned into text at a time
_EXACT_INTEGERS = 2**53  # up to here, a float is one
_LARGEST_SCALED = 10**6  # a path of 2,000 such arcs still fits in 32 bits
_NUMBER = re.compile(r"[-+.0-9eE]+")


def numbers(graph: Graph, first: int) -> list[str]:
    return list(map(str, range(first, first + graph.n)))


def edge_lines(ends: tuple[Array, Array], names: list[str], before: str, between: str, after: str) -> Iterator[str]:
    left = np.array([before + name + between for name in names], object)
    right = np.array([name + after for name in names], object)
    for start in range(0, len(ends[0]), BATCH):
        batch = slice(start, start + BATCH)
        yield "".join(np.column_stack([left[ends[0][batch]], right[ends[1][batch]]]).reshape(-1).tolist())


def weighted_lines(
    ends: tuple[Array, Array], weights: Array | None, names: list[str], form: str, form_with_weight: str
) -> Iterator[str]:
    """Each form has a {} for either end, and the second a third for the weight."""
    if weights is None:
        yield from edge_lines(ends, names, *form.split("{}"))
        return
    named = np.array(names, object)
    for start in range(0, len(weights), BATCH):
        batch = slice(start, start + BATCH)
        yield "".join(map(form_with_weight.format, named[ends[0][batch]], named[ends[1][batch]], spelt(weights[batch])))


def spelt(weights: Array) -> list[str]:
    """Write each weight so that it is read back exactly, and a whole one without a point."""
    return [repr(weight).removesuffix(".0") for weight in weights.tolist()]


def integer_scale(weights: Array) -> int:
    """Return the power of ten by which weights are multiplied where a format takes only integers.

    It is the lowest that makes all of them whole, but takes none past a million. Whole weights stay as they are.

    >>> [integer_scale(np.array(weights)) for weights in ([3.0, 2e9], [0.5, 1.25], [1 / 3, 20])]
    [1, 100, 10000]
    """
    largest = float(np.abs(weights).max())
    if largest == 0 or largest >= _EXACT_INTEGERS:
        return 1
    most = min(max(0, math.floor(math.log10(_LARGEST_SCALED) - math.log10(largest))), sys.float_info.max_10_exp)
    for power in range(most):
        scaled = weights * 10.0**power
        if np.allclose(scaled, np.rint(scaled), rtol=1e-12, atol=0):
            return int(10**power)
    return int(10**most)


def as_integers(weights: Array, mark: str) -> tuple[Array, str]:
    """Return the weights scaled and rounded, but none to zero; and a comment that says so, if they have changed."""
    scale = integer_scale(weights)
    rounded = np.rint(weights * float(scale))
    whole = np.where(rounded == 0, np.sign(weights), rounded).astype(np.int64)
    return whole, "" if np.array_equal(whole, weights) else f"{mark} weights times {scale}, rounded\n"


def sides_with_directions(extras: Extras) -> str | None:
    """For a format whose first end of a pair is the left one."""
    return None if extras.arcs is None or extras.sides is None else "sides and directions do not go together"


def too_large_for_integers(extras: Extras) -> str | None:
    if extras.weights is not None and np.abs(extras.weights).max() >= 2**63:
        return "weights must fit in 64-bit integers"
    return None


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
