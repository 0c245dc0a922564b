"""`export`: write stored graphs back to files."""

import dataclasses
import os
import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from extval_db.catalog.graphs import storing as graphs
from extval_db.catalog.graphs.handovers import hand_over
from extval_db.catalog.selection import as_names, select
from extval_db.catalog.store import Store
from extval_db.errors import ExtvalError, UsageError, unknown_name
from extval_db.extras import NEEDS, Array
from extval_db.handover import HandOver
from extval_db.output.graph_files import objection, write_graph
from extval_db.readers.registry import written_endings
from extval_db.rows import Rows
from extval_db.support.progress import Progress, counted, notices, silent


def export(
    store: Store,
    path: str | os.PathLike[str],
    names: str | Iterable[str] | None = None,
    *,
    where: str | None = None,
    format: str | None = None,
    labels: bool = True,
    needs: list[str] | None = None,
    progress: Progress = silent,
) -> Rows:
    """Write the chosen networks to one file, or each to its own in a folder.

    Without `needs`, each gets those of its extras that the format can hold.
    """
    target = Path(path)
    asked = as_names(names)
    with store.reading() as connection:
        chosen = select(connection, "name, aliases", where, asked)
    if not chosen:
        raise UsageError("No network meets the condition.")
    if format is not None and format not in written_endings():
        raise unknown_name("graph format", format, written_endings())
    ending = Path(target.name.removesuffix(".gz")).suffix.lstrip(".")
    by_ending = {name: name for name in written_endings()} | {
        end.lstrip("."): name for name, end in written_endings().items()
    }
    into_folder = len(chosen) > 1 or target.is_dir() or os.fspath(path).endswith(("/", os.sep))
    if into_folder and ending in by_ending and not target.is_dir():
        raise UsageError(f"{len(chosen)} networks do not fit in the file {target}. Name a folder.")
    format = format or by_ending.get(ending, "edgelist")
    try:
        (target if into_folder else target.parent).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ExtvalError(f"Cannot write {target}: {error.strerror or error}.") from None
    written = []
    taken: set[str] = set()
    left_out: dict[str, list[str]] = defaultdict(list)  # the networks, by the reason
    for number, row in enumerate(chosen):
        name = next((alias for alias in row["aliases"] if alias in asked), row["name"])  # it has its own labels
        progress(number / len(chosen), name)
        file = (
            target / f"{_unused_stem(name, taken)}.{written_endings()[format].lstrip('.')}" if into_folder else target
        )
        store.refuse_as_output(file)
        given = hand_over(store, name, NEEDS if needs is None else needs)
        if needs is None:
            given, reasons = _fitted(given, format)
            for reason in reasons:
                left_out[reason].append(name)
        elif lacks := [need for need in needs if need not in given.extras.held]:
            left_out[f"Did not write {{}}, for lack of {lacks[0]}."].append(name)
            continue
        write_graph(given, file, format, _labels(store, name, given) if labels else None)
        written.append((name, str(file)))
    notes = [
        text.format(some[0] if len(some) == 1 else counted(len(some), "network")) for text, some in left_out.items()
    ]
    if not written:
        raise ExtvalError(" ".join(notes))
    for note in notes:
        notices.warning("%s", note)
    return Rows(("name", "file"), written)


def _fitted(given: HandOver, format: str) -> tuple[HandOver, list[str]]:
    """Leave out the extras that the format cannot hold. Each is given a sentence, with {} for the networks."""
    kept: list[str] = []
    reasons = []
    for need in given.extras.held:
        if reason := objection(format, given.extras.only([*kept, need])):
            reasons.append(f"Left out the {need} of {{}}: {reason}.")
        else:
            kept.append(need)
    return dataclasses.replace(given, extras=given.extras.only(kept)), reasons


def _labels(store: Store, name: str, given: HandOver) -> Array:
    """Labels move with their vertices. Mere numbers do not, as a reader would restore the stored order from them."""
    stored = graphs.labels(store, name)
    if given.stored_numbers is None or np.array_equal(stored, np.arange(len(stored))):
        return stored
    return stored[given.stored_numbers]


def file_stem(name: str) -> str:
    """Return a name for the network's file that stays inside the folder.

    >>> file_stem("../my graph")
    '_._my_graph'
    """
    return re.sub(r"[^\w.+-]|^[.-]", "_", name)[:60]


def _unused_stem(name: str, taken: set[str]) -> str:
    """Return one that is distinct even where case is ignored."""
    stem = file_stem(name)
    while stem.casefold() in taken:
        stem += "_"
    taken.add(stem.casefold())
    return stem
