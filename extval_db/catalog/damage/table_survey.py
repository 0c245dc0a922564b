"""Find the rows that are provably whole, in all tables but edges and labels."""

import json
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass

from extval_db.catalog.damage.findings import Status
from extval_db.catalog.damage.readers import Reader, Unreadable
from extval_db.catalog.migrations import FIRST_WITH_CHECKSUMS
from extval_db.catalog.sqltext import Connection, identifier
from extval_db.catalog.storage.checksums import RESULT_TABLES, Seal, SealedRows, checksum_of, sealed_rows, sealed_tables
from extval_db.rows import Row
from extval_db.support.progress import counted

REBUILT_TABLES = ("format", "metrics")
_FEWEST_ROWS = 2048  # DuckDB reads no less at a time
_MOST_ROWS = 2**24  # a damaged table may claim any number


@dataclass(frozen=True)
class Fault:
    status: Status
    table: str
    graph_id: int | None
    message: str


class TableSurvey:
    """`rows` holds the whole rows by table, and `faults` says what became of the others.

    A row is whole if it matches a checksum of ours. Where those are missing, DuckDB's must do: the row has to come
    from the `trusted` reader. `metadata_forced` says that the `forced` reader overlooks no damage but to metadata.
    """

    def __init__(self, version: int, trusted: Reader | None, forced: Reader | None, metadata_forced: bool) -> None:
        self.faults: list[Fault] = []
        self._trusted, self._forced, self._metadata_forced = trusted, forced, metadata_forced
        self._seals: dict[str, Counter[Seal]] | None = None
        self._seals_trusted = False
        self._spares: dict[int, bytes] = {}
        if version >= FIRST_WITH_CHECKSUMS:
            self._read_ledgers()
        self.rows = {table: self._whole_rows(table) for table in sealed_tables(version)}

    def _read_ledgers(self) -> None:
        for reader in filter(None, (self._forced, self._trusted)):
            with suppress(Unreadable):
                self._seals = reader.read("checksums", _seals)
                self._seals_trusted = reader is self._trusted
            with suppress(Unreadable):
                self._spares |= reader.read("spare_rows", _spares)
        if self._trusted and not self._seals_trusted:
            message = "the checksums cannot be read, so only DuckDB's own vouch for the rows"
            self.faults.append(Fault("damaged", "checksums", None, message))

    def _whole_rows(self, table: str) -> list[Row]:
        found, complete = _read_in_parts(self._trusted, table)
        if self._seals is not None and (self._seals_trusted or not complete):
            found = self._proved(table, found, complete, self._seals[table])
        elif not complete:
            found = self._unproved(table, found)
        return [json.loads(content) for _, content in found]

    def _unproved(self, table: str, found: SealedRows) -> SealedRows:
        """Return what can be kept of a table that has no checksums and cannot be read to its end."""
        if self._metadata_forced and table not in RESULT_TABLES:  # edges have a proof, but are useless without these
            with suppress(UnicodeError):
                forced, complete = _read_in_parts(self._forced, table)
                if complete:
                    taken = [(seal, content.decode().encode()) for seal, content in forced]
                    if taken and table not in REBUILT_TABLES:
                        message = "its rows are taken unproved, as the graphs need them; look them over"
                        self.faults.append(Fault("damaged", table, None, message))
                    return taken
        which = f"all but {len(found):,} of its rows" if found else "its rows"
        message = f"{which} cannot be read, or not proved whole"
        self.faults.append(Fault("damaged" if table in REBUILT_TABLES else "lost", table, None, message))
        return found

    def _proved(self, table: str, found: SealedRows, complete: bool, seals: Counter[Seal]) -> SealedRows:
        due = seals.copy()
        whole = _take(found, due)
        strangers = Counter(seal for seal, _ in found) - seals
        if not complete:
            whole += _take(_read_in_parts(self._forced, table)[0], due)
        spares = [(seal, self._spares.get(seal.checksum, b"")) for seal in due.elements()]
        intact = [(seal, content) for seal, content in spares if checksum_of(table, content) == seal.checksum]
        restored = _take(intact, due)
        if complete:
            self._record("damaged", Counter(seal for seal, _ in restored), "changed or gone, but a spare copy is whole")
        elif self._trusted and (whole or restored):  # with no trusted reader, a finding on the file says it all
            message = f"a part of it cannot be read, but {counted(len(whole + restored), 'row')} proved whole"
            self.faults.append(Fault("damaged", table, None, message))
        self._record("lost", +due, "changed or gone since extval wrote it" if complete else "cannot be read")
        accounted = {seal.topic for seal in [*+due, *(seal for seal, _ in restored)]}
        unknown = Counter({seal: count for seal, count in strangers.items() if seal.topic not in accounted})
        self._record("lost", unknown, "has no checksum, so extval did not write it")
        return whole + restored

    def _record(self, status: Status, seals: Counter[Seal], fate: str) -> None:
        by_graph = defaultdict(list)
        for seal in seals.elements():
            by_graph[seal.group].append(seal.subject)
        for (table, graph_id), subjects in by_graph.items():
            what = ", ".join(sorted(set(filter(None, subjects)))) or counted(len(subjects), "row")
            self.faults.append(Fault(status, table, graph_id, f"{what}: {fate}"))


def _seals(connection: Connection) -> dict[str, Counter[Seal]]:
    seals: dict[str, Counter[Seal]] = defaultdict(Counter)
    for row in connection.execute(f"SELECT {', '.join(Seal._fields)} FROM checksums").fetchall():
        seals[row[0]][Seal(*row)] += 1
    return seals


def _spares(connection: Connection) -> dict[int, bytes]:
    return dict(connection.execute("SELECT checksum, coalesce(encode(content), '') FROM spare_rows").fetchall())


def _take(found: SealedRows, due: Counter[Seal]) -> SealedRows:
    """Return the rows whose seals are still due, and tick those off."""
    taken = []
    for seal, content in found:
        if due[seal] > 0:
            due[seal] -= 1
            taken.append((seal, content))
    return taken


def _read_in_parts(reader: Reader | None, table: str) -> tuple[SealedRows, bool]:
    """Return the rows that can be read, and whether that is all."""
    if reader is None:
        return [], False
    with suppress(Unreadable):
        return reader.read(table, lambda connection: sealed_rows(connection, table)), True

    def between(start: int, stop: int) -> SealedRows:
        condition = f"rowid >= {start} AND rowid < {stop}"
        with suppress(Unreadable):
            return reader.read(table, lambda connection: sealed_rows(connection, table, condition))
        middle = (start + stop) // 2
        return between(start, middle) + between(middle, stop) if stop - start > _FEWEST_ROWS else []

    try:
        query = f"SELECT coalesce(max(rowid), 0) FROM {identifier(table)}"
        [(last,)] = reader.read(table, lambda connection: connection.execute(query).fetchall())
    except Unreadable:
        return [], False
    return between(0, min(2 ** last.bit_length(), _MOST_ROWS)), False
