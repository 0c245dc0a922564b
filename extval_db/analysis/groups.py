"""Find groups of related networks. Ten snapshots of one network are one piece of evidence, not ten."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from extval_db.analysis.keeping import kept
from extval_db.graph import Array

# How far near copies lie apart: in log10 for the first three, and plainly for the rest.
_RATIO_UNITS = {"n": 0.15, "avg_degree": 0.08, "max_degree": 0.3}
_PLAIN_UNITS = {"heterogeneity": 0.12, "locality": 0.08, "clustering": 0.08}
GROUPED_BY = (*_RATIO_UNITS, *_PLAIN_UNITS)
_NAMESAKE_SLACK = 4.0
_MOST_AT_ONCE = 4000  # the distances take memory by the square
_WORTH_KEEPING = 2000


def related_groups(names: Sequence[str], columns: Mapping[str, Array]) -> Array:
    """Return for each network the position of the first one in its group.

    Groups are merged while the mean distance between their members is at most 1, so no chain of neighbours joins
    unlike networks. Namesakes may be of any size, and four times as far apart in structure.
    """
    features = [np.log10(columns[name]) / unit for name, unit in _RATIO_UNITS.items()]
    features += [columns[name] / unit for name, unit in _PLAIN_UNITS.items()]
    points, stems = np.nan_to_num(np.column_stack(features)), _stems(names)
    [first] = kept(_firsts, points, stems) if len(names) >= _WORTH_KEEPING else _firsts(points, stems)
    return first


def _firsts(points: Array, stems: Array) -> tuple[Array]:
    first = np.arange(len(points))
    # Related networks have a similar degree, so a cut by degree parts few of them.
    for part in np.array_split(np.argsort(points[:, 1], kind="stable"), len(points) // _MOST_AT_ONCE + 1):
        if len(part) > 1:
            labels = _clusters(points[part], stems[part])
            lowest = np.full(labels.max() + 1, len(points))
            np.minimum.at(lowest, labels, part)
            first[part] = lowest[labels]
    return (first,)


def _clusters(points: Array, stems: Array) -> Array:
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.spatial.distance import pdist

    distances = pdist(points)
    namesakes = pdist(stems[:, None], "hamming") == 0
    without_size = pdist(np.delete(points, [0, 2], axis=1))  # the largest degree grows with the size
    distances[namesakes] = without_size[namesakes] / _NAMESAKE_SLACK
    return fcluster(linkage(distances, "average"), 1.0, "distance")


def _stems(names: Sequence[str]) -> Array:
    """Number the names by their first word or number. A beginning that over a third share tells nothing."""
    words = [tuple(re.findall(r"[^\W\d_]+|\d+", name.lower())) for name in names]
    beginnings = Counter(parts[:length] for parts in words for length in range(1, len(parts) + 1))
    numbers: dict[object, int] = {}
    stems = []
    for position, parts in enumerate(words):
        telling = (
            parts[:length] for length in range(1, len(parts) + 1) if 3 * beginnings[parts[:length]] <= len(names)
        )
        stems.append(numbers.setdefault(next(telling, position), len(numbers)))
    return np.array(stems, dtype=float)
