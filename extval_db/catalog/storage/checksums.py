"""A checksum for every row, renewed at each commit for the rows that the transaction changed, whoever wrote them.

Bulk tables have too many rows: each graph, name and network has one checksum for them.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from extval_db.catalog.migrations import own_tables
from extval_db.catalog.sqltext import Connection, identifier, stage, stage_columns
from extval_db.catalog.storage.changes import Changes, Fingerprints, Group, among

BULK_TABLES = ("edges", "labels", "arcs", "sides")
LEDGERS = ("checksums", "spare_rows")
# Their rows can be computed again. Those of other tables are few, and have spare copies.
RESULT_TABLES = ("jobs", "twin_fits", "distance_estimates")
_SEAL_TYPES = {"table_name": "VARCHAR", "graph_id": "INTEGER", "subject": "VARCHAR", "checksum": "BIGINT"}
# A group, and the measure if the rows are results.
_Topic = tuple[str, int | None, str | None]


class Seal(NamedTuple):
    """A row of the table `checksums`."""

    table_name: str
    graph_id: int | None
    subject: str | None
    checksum: int

    @property
    def group(self) -> Group:
        return self.table_name, self.graph_id

    @property
    def topic(self) -> _Topic:
        return self.table_name, self.graph_id, self.subject


SealedRows = list[tuple[Seal, bytes]]  # each row as JSON


def sealed_tables(version: int | None = None) -> dict[str, str | None]:
    return {table: owner for table, owner in own_tables(version).items() if table not in BULK_TABLES + LEDGERS}


def checksum_of(table: str, content: bytes) -> int:
    digest = hashlib.blake2b(content, digest_size=8, person=table.encode()[:16]).digest()
    return int.from_bytes(digest, "little", signed=True)


def sealed_rows(connection: Connection, table: str, condition: str = "true") -> SealedRows:
    """Return rows as JSON, each with the seal that it would get now."""
    query = f"""
        SELECT {own_tables()[table] or "NULL"}, encode({"measure" if table == "jobs" else "NULL::VARCHAR"}),
            encode(to_json(whole_row)::VARCHAR)
        FROM main.{identifier(table)} AS whole_row WHERE {condition}
    """
    return [
        (Seal(table, owner, subject and subject.decode(errors="replace"), checksum_of(table, content)), content)
        for owner, subject, content in connection.execute(query).fetchall()
    ]


def table_names(connection: Connection) -> set[str]:
    query = "SELECT table_name FROM duckdb_tables() WHERE database_name = current_database() AND schema_name = 'main'"
    return {name for (name,) in connection.execute(query).fetchall()}


@contextmanager
def sealed_transaction(connection: Connection, *, seal_all: bool = False, migrating: bool = False) -> Iterator[None]:
    """Run the block as one transaction, with the checksums of what it changes, or of all rows if there are none yet."""
    with connection.cursor() as earlier:  # it goes on seeing the catalog as it was
        earlier.begin()
        before = Fingerprints() if seal_all else Fingerprints.of(earlier, _sealed_among(table_names(earlier)))
        connection.begin()
        yield
        after = Fingerprints.of(connection, _sealed_among(table_names(connection)))
        if changes := Changes.between(before, after):
            old, new = _rows_of(earlier, changes, before), _rows_of(connection, changes, after)
            query = f"SELECT {', '.join(Seal._fields)} FROM checksums WHERE {changes.seals()}"
            stored = Counter(map(Seal._make, connection.execute(query).fetchall()))
            wanted = _after_migration(stored, old, new) if migrating else _after_write(stored, old, new, after)
            _store_seals(connection, stored, wanted, new)
    connection.commit()


def _sealed_among(present: set[str]) -> dict[str, str | None]:
    return {table: owner for table, owner in sealed_tables().items() if table in present and "checksums" in present}


def _rows_of(connection: Connection, changes: Changes, state: Fingerprints) -> SealedRows:
    tables = [table for table in changes.owners if table in state.tables]
    return [row for table in tables for row in sealed_rows(connection, table, changes.rows(table, own_tables()[table]))]


def _store_seals(connection: Connection, stored: Counter[Seal], wanted: Counter[Seal], new: SealedRows) -> None:
    # Equal rows have equal seals, which can only be deleted together.
    dropped = [seal for seal, count in stored.items() if wanted.get(seal) != count]
    added = [seal for seal, count in wanted.items() if stored.get(seal) != count for _ in range(count)]
    if dropped:
        stage_columns(connection, "dropped_seals", {"checksum": "BIGINT"}, _columns(dropped))
        connection.execute("DELETE FROM checksums WHERE checksum IN (FROM temp.dropped_seals)")
    if added:
        stage_columns(connection, "added_seals", _SEAL_TYPES, _columns(added))
        connection.execute("INSERT INTO checksums FROM temp.added_seals")
    if gone := [seal.checksum for seal in dropped if not wanted[seal] and seal.table_name not in RESULT_TABLES]:
        connection.execute(f"DELETE FROM spare_rows WHERE {among('checksum', gone)}")
    spared = {seal: content for seal, content in new if seal.table_name not in RESULT_TABLES}
    spares = [
        {"checksum": seal.checksum, "content": content.decode()}
        for seal, content in spared.items()
        if wanted[seal] and not stored[seal]
    ]
    if spares:
        stage(connection, "spares", {"checksum": "BIGINT", "content": "VARCHAR"}, spares)
        connection.execute("INSERT INTO spare_rows FROM temp.spares")


def _columns(seals: list[Seal]) -> dict[str, tuple[object, ...]]:
    return dict(zip(Seal._fields, zip(*seals, strict=True), strict=True))


def _seals(rows: SealedRows) -> Counter[Seal]:
    return Counter(seal for seal, _ in rows)


def _after_write(stored: Counter[Seal], old: SealedRows, new: SealedRows, state: Fingerprints) -> Counter[Seal]:
    """Move the seals as the rows have moved. Sealing all anew would vouch for damage that was there before."""
    before, after = _seals(old), _seals(new)
    if before.items() == stored.items():  # nothing was damaged
        return after
    came, went = after - before, before - after
    doubted = went - stored
    # Rows of these tables are updated in place, so the new row has the damage of the old one.
    spoilt = {seal.group for seal in doubted if seal.table_name in ("graphs", "names")}
    # Deleting a damaged row or computing a lost result again settles the matter.
    settled = {seal.topic for seal in doubted if seal.group not in spoilt}
    settled |= {seal.topic for seal in came if seal.subject}
    stale = Counter({seal: count for seal, count in (stored - before).items() if seal.topic in settled})
    vouched = Counter({seal: count for seal, count in came.items() if seal.group not in spoilt})
    kept = stored - went - stale + vouched
    return Counter({seal: count for seal, count in kept.items() if seal.group in state.groups})


def _after_migration(stored: Counter[Seal], old: SealedRows, new: SealedRows) -> Counter[Seal]:
    """A migration appends columns to rows. One that did not match its seal before gets none now."""
    doubted: dict[_Topic, set[bytes]] = defaultdict(set)
    for seal, content in old:
        if seal not in stored:
            doubted[seal.topic].add(_left_open(content))
    vouched = [seal for seal, content in new if not _left_open(content).startswith(tuple(doubted[seal.topic]))]
    return stored - _seals(old) + Counter(vouched)


def _left_open(content: bytes) -> bytes:
    """Return how a row's JSON begins once it has more columns."""
    return content.removesuffix(b"}") + b","
