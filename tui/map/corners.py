"""The four corners of a map."""

import numpy as np

from extval_db import Map
from extval_db.catalog.questions.browsing import Half
from extval_db.catalog.questions.snapshot import Snapshot

CORNERS = ("upper left", "upper right", "lower left", "lower right")
# Where the named query `corners` divides the paper's map, and what it calls the two sides.
_SPLITS = {"locality": 0.5, "heterogeneity": 0.0}
_SIDES = {"locality": ("non-local", "local"), "heterogeneity": ("homogeneous", "heterogeneous")}


def corner(snapshot: Snapshot, on: Map, index: int) -> tuple[Half, Half]:
    across, up = on.columns
    return Half(up, _split(snapshot, up), index < 2), Half(across, _split(snapshot, across), index % 2 == 1)


def in_words(halves: tuple[Half, ...]) -> str:
    return ", ".join(_SIDES.get(one.column, (f"low {one.column}", f"high {one.column}"))[one.upper] for one in halves)


def _split(snapshot: Snapshot, column: str) -> float:
    """Other axes are divided at the median of the study set, rounded."""
    if column in _SPLITS:
        return _SPLITS[column]
    values = np.array(snapshot.columns[column], dtype=float)
    known = np.isfinite(values)
    studied = known & np.array(snapshot.columns["in_study"], dtype=bool)
    return float(f"{np.median(values[studied if studied.any() else known]):.3g}") if known.any() else 0
