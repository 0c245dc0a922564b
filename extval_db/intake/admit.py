"""Store a stream of graphs in small transactions, and report a row for each."""

from collections.abc import Iterable, Iterator

from extval_db.catalog.graphs.extending import reconcile
from extval_db.catalog.graphs.naming import NameBook, Placement
from extval_db.catalog.graphs.storing import Entry, add_entries
from extval_db.catalog.selection import select
from extval_db.catalog.store import Store
from extval_db.intake.duplicates import DuplicateFinder
from extval_db.rows import Row, Rows
from extval_db.support.pacing import Pace
from extval_db.support.progress import Progress, silent

COLUMNS = ("source", "name", "status", "n", "m", "message")
# An entry with notes on how it was read, or the finished row of something that gave no graph.
Arrival = tuple[Entry, list[str]] | Row

# A transaction is long enough to pay for its connection, and short enough to lose little and block nobody.
_FIRST_BATCH_SECONDS = 2.0
_BATCH_EDGES = 4_000_000


def admit(
    store: Store, arrivals: Iterable[Arrival], *, trial: NameBook | None = None, progress: Progress = silent
) -> Rows:
    """With a `trial`, nothing is stored, and the names are only entered in that book."""
    rows: list[Row] = []
    with DuplicateFinder(store, progress=progress) as finder:
        for batch in _in_batches(arrivals):
            entries = [arrival[0] for arrival in batch if isinstance(arrival, tuple)]
            placements: list[Placement] = []
            if trial and not store.exists():
                placements = [entry.place(trial) for entry in entries]
            elif entries:
                placements = _place(store, entries, trial)
            # Also after a batch with nothing new: an interrupted ingest may have left comparisons undone.
            only_models = entries and all(entry.kind != "real" for entry in entries)
            originals = finder.link() if store.exists() and not trial and not only_models else {}
            if originals:  # the original may be an old version, or a file that comes later
                with store.reading() as connection:
                    originals = dict(select(connection, "hash, duplicate_of", "duplicate_of IS NOT NULL").tuples)
            placed = iter(placements)
            rows += [_row(*one, next(placed), originals) if isinstance(one, tuple) else one for one in batch]
    return Rows.from_dicts(COLUMNS, rows)


def _place(store: Store, entries: list[Entry], book: NameBook | None) -> list[Placement]:
    """Store the entries or, in a dry run, only enter them in its book."""
    with (store.reading if book else store.writing)() as connection:
        reconciled = reconcile(connection, entries, dry_run=bool(book))
        entries = [one.entry for one in reconciled]
        placements = [entry.place(book) for entry in entries] if book else add_entries(connection, entries)
    return [one.told(placement) for one, placement in zip(reconciled, placements, strict=True)]


def _in_batches(arrivals: Iterable[Arrival]) -> Iterator[list[Arrival]]:
    batch: list[Arrival] = []
    edges, pace = 0, Pace(_FIRST_BATCH_SECONDS)
    for arrival in arrivals:
        batch.append(arrival)
        edges += arrival[0].graph.m if isinstance(arrival, tuple) else 0
        if edges >= _BATCH_EDGES or pace.is_due():
            yield batch
            batch, edges = [], 0
            pace.saved()
    if batch:
        yield batch


def _row(entry: Entry, notes: list[str], placement: Placement, originals: dict[str, str]) -> Row:
    status: str = placement.status
    if status == "unchanged":  # it may be so because the weights that were asked for could not be kept
        notes = [note for note in notes if "weight" in note and not note.startswith("kept")]
    remarks = [placement.message, *notes]
    if status == "added" and entry.graph.hash in originals:
        status, remarks = "duplicate", [f"isomorphic to {originals[entry.graph.hash]}", *remarks]
    row = {"source": entry.source, "name": placement.name, "status": status, "n": entry.graph.n, "m": entry.graph.m}
    return row | {"message": "; ".join(filter(None, remarks)) or None}
