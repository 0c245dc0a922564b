"""A checksum for every row, renewed at each commit for the rows that the transaction changed, whoever wrote them.

DuckDB's own row hash is quick but differs between its releases. So it only finds the graphs whose rows have changed,
and those rows get a lasting checksum. Bulk tables have too many: each graph, name and network has one for them.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from extval_db.catalog.migrations import own_tables
from extval_db.catalog.sqltext import Connection, identifier, literal, stage

BULK_TABLES = ("edges", "labels", "arcs", "sides")
LEDGERS = ("checksums", "spare_rows")
# Their rows can be computed again. Those of other tables are few, and have spare copies.
RESULT_TABLES = ("jobs", "twin_fits", "distance_estimates")
_SEAL_TYPES = {"table_name": "VARCHAR", "graph_id": "INTEGER", "subject": "VARCHAR", "checksum": "BIGINT"}
# A table, and a graph or None.
_Group = tuple[str, int | None]
# A group, and the measure if the rows are results.
_Topic = tuple[str, int | None, str | None]


class Seal(NamedTuple):
    """A row of the table `checksums`."""

    table_name: str
    graph_id: int | None
    subject: str | None
    checksum: int

    @property
    def group(self) -> _Group:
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
        before = {} if seal_all else _fingerprints(earlier)
        connection.begin()
        yield
        after = _fingerprints(connection)
        changed = {group for group, _ in before.items() ^ after.items()}
        if changed:
            old = _rows_of(earlier, changed & before.keys())
            new = _rows_of(connection, changed & after.keys())
            stored = _stored_seals(connection, changed)
            wanted = _after_migration(stored, old, new) if migrating else _after_write(stored, old, new)
            _store_seals(connection, stored, wanted, new)
    connection.commit()


def _fingerprints(connection: Connection) -> dict[_Group, int]:
    present = table_names(connection)
    if "checksums" not in present:
        return {}
    query = " UNION ALL ".join(
        f"SELECT {literal(table)}, {owner or 'NULL'}, hash(sum(hash(whole_row)), count(*)) "
        f"FROM main.{identifier(table)} AS whole_row GROUP BY 2"
        for table, owner in sealed_tables().items()
        if table in present
    )
    return {(table, owner): value for table, owner, value in connection.execute(query).fetchall()}


def _among(column: str | None, owners: Collection[int | None]) -> str:
    return f"{column} IN ({', '.join(map(str, owners))})" if column and None not in owners else "true"


def _owners_by_table(groups: set[_Group]) -> dict[str, list[int | None]]:
    owners = defaultdict(list)
    for table, owner in groups:
        owners[table].append(owner)
    return owners


def _rows_of(connection: Connection, groups: set[_Group]) -> SealedRows:
    return [
        row
        for table, owners in _owners_by_table(groups).items()
        for row in sealed_rows(connection, table, _among(own_tables()[table], owners))
    ]


def _stored_seals(connection: Connection, changed: set[_Group]) -> Counter[Seal]:
    conditions = [
        f"table_name = {literal(table)} AND {_among('graph_id', owners)}"
        for table, owners in _owners_by_table(changed).items()
    ]
    query = f"SELECT {', '.join(Seal._fields)} FROM checksums WHERE {' OR '.join(conditions)}"
    return Counter(Seal(*row) for row in connection.execute(query).fetchall())


def _store_seals(connection: Connection, stored: Counter[Seal], wanted: Counter[Seal], new: SealedRows) -> None:
    # Equal rows have equal seals, which can only be deleted together.
    dropped = {seal for seal in stored if stored[seal] != wanted[seal]}
    added = [seal for seal in wanted.elements() if stored[seal] != wanted[seal]]
    if dropped:
        stage(connection, "dropped_seals", {"checksum": "BIGINT"}, [seal._asdict() for seal in dropped])
        connection.execute("DELETE FROM checksums WHERE checksum IN (FROM temp.dropped_seals)")
    if added:
        stage(connection, "added_seals", _SEAL_TYPES, [seal._asdict() for seal in added])
        connection.execute("INSERT INTO checksums FROM temp.added_seals")
    if gone := [seal.checksum for seal in dropped if not wanted[seal] and seal.table_name not in RESULT_TABLES]:
        connection.execute(f"DELETE FROM spare_rows WHERE {_among('checksum', gone)}")
    spares = [
        {"checksum": seal.checksum, "content": content.decode()}
        for seal, content in dict(new).items()
        if wanted[seal] and not stored[seal] and seal.table_name not in RESULT_TABLES
    ]
    if spares:
        stage(connection, "spares", {"checksum": "BIGINT", "content": "VARCHAR"}, spares)
        connection.execute("INSERT INTO spare_rows FROM temp.spares")


def _seals(rows: SealedRows) -> Counter[Seal]:
    return Counter(seal for seal, _ in rows)


def _after_write(stored: Counter[Seal], old: SealedRows, new: SealedRows) -> Counter[Seal]:
    """Move the seals as the rows have moved. Sealing all anew would vouch for damage that was there before."""
    before, after = _seals(old), _seals(new)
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
    filled = {seal.group for seal in after}
    return Counter({seal: count for seal, count in kept.items() if seal.group in filled})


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
