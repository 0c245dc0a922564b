"""The table `names` in memory, with the steps by which a name joins a network, leaves it, or changes."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime

from extval_db.catalog.sqltext import Connection, stage

_STORED = """
    SELECT network_hash, name, kind, source, collection, twin_of, model, version_of, coalesce(place, names.id),
        coalesce(own_tags, []), metadata, added_at, file_digest, hash, names.id
    FROM names JOIN stored_networks USING (network_id) JOIN graphs ON graphs.id = names.graph_id ORDER BY names.id
"""
_TAGS = "SELECT network_hash, tag FROM tags JOIN stored_networks USING (network_id)"
_EDITED = {"id": "INTEGER", "name": "VARCHAR", "source": "VARCHAR", "version_of": "VARCHAR", "place": "INTEGER"}
_EDITED |= {"own_tags": "VARCHAR[]", "metadata": "MAP(VARCHAR, VARCHAR)"}


@dataclass(eq=False)
class Name:
    """A row of `names`."""

    network_hash: str
    name: str
    kind: str = "real"
    source: str | None = None
    collection: str | None = None
    twin_of: str | None = None
    model: str | None = None
    version_of: str | None = None
    place: int = 0  # 0 until it has one
    own_tags: list[str] = field(default_factory=list)
    metadata: dict[str, str] | None = None
    added_at: datetime = datetime.min
    file_digest: str | None = None
    graph_hash: str | None = None
    id: int | None = None  # None until it is stored

    @property
    def is_current(self) -> bool:
        return self.version_of is None


class Names:
    """Edits stay in memory until `save`, so that a dry run decides exactly as a real one does."""

    def __init__(self, connection: Connection | None = None) -> None:
        self.by_name: dict[str, Name] = {}
        self.by_network: dict[str, list[Name]] = defaultdict(list)
        self.by_source: dict[str | None, list[Name]] = defaultdict(list)
        self._twins: dict[str | None, list[Name]] = defaultdict(list)
        self._tags: dict[str, set[str]] = defaultdict(set)
        self._edited: set[Name] = set()
        self._deleted: list[Name] = []
        self._retagged: set[str] = set()
        self.last_place = 0
        if connection is not None:
            for row in connection.execute(_STORED).fetchall():
                self._index(Name(*row))
            for network_hash, tag in connection.execute(_TAGS).fetchall():
                self._tags[network_hash].add(tag)

    def current(self, network_hash: str) -> list[Name]:
        """Return a network's names, the one that the views show first."""
        return sorted((row for row in self.by_network[network_hash] if row.is_current), key=lambda row: row.place)

    def shown(self, network_hash: str) -> Name | None:
        return min(self.by_network[network_hash], key=lambda row: (not row.is_current, row.place), default=None)

    def free(self, name: str) -> str:
        candidates = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
        return next(candidate for candidate in candidates if candidate not in self.by_name)

    def version_name(self, name: str) -> str:
        candidates = (f"{name}@{number}" for number in itertools.count(1))
        return next(candidate for candidate in candidates if candidate not in self.by_name)

    def enter(self, row: Name) -> None:
        """Add a row with a free name. It brings its `own_tags`, and replaces its file's old row on that network."""
        row.place = row.place or self.last_place + 1
        network = row.network_hash
        with self._twins_following(network):
            if row.is_current:
                self._bring_tags(row)
                for old in [one for one in self.by_network[network] if not one.is_current and one.place == row.place]:
                    self._forget(old)
            self._index(row)

    def retire(self, row: Name) -> None:
        """Make a row an old version. Its network stays in the study only if it has another name."""
        others = [one for one in self.current(row.network_hash) if one is not row]
        tags = self._tags_of(row)
        if others:
            self._tags[row.network_hash] -= set(row.own_tags).difference(*(one.own_tags for one in others))
            self._retagged.add(row.network_hash)
        with self._twins_following(row.network_hash):
            row.own_tags, row.version_of = tags, row.name
            self._set_name(row, self.version_name(row.name))

    def rename(self, row: Name, name: str) -> None:
        with self._twins_following(row.network_hash):
            self._set_name(row, name)

    def relocate(self, row: Name, source: str | None) -> None:
        self.by_source[row.source].remove(row)
        self.by_source[source].append(row)
        row.source = source
        self._edited.add(row)

    def set_place(self, row: Name, place: int) -> None:
        with self._twins_following(row.network_hash):
            row.place = place
            self._edited.add(row)

    def describe(self, row: Name, metadata: dict[str, str]) -> None:
        if metadata != (row.metadata or {}):
            row.metadata = metadata or None
            self._edited.add(row)

    @property
    def is_edited(self) -> bool:
        return bool(self._edited)

    def save(self, connection: Connection) -> None:
        """Write the edits of stored rows and of tags. The caller inserts new rows, and their networks before this."""
        if ids := ", ".join(str(row.id) for row in self._deleted if row.id):
            connection.execute(f"DELETE FROM labels WHERE name_id IN ({ids}); DELETE FROM names WHERE id IN ({ids})")
        if edited := [vars(row) for row in self._edited if row.id]:
            stage(connection, "edited", _EDITED, edited)
            changes = ", ".join(f"{column} = edited.{column}" for column in _EDITED if column != "id")
            connection.execute(f"UPDATE names SET {changes} FROM temp.edited WHERE names.id = edited.id")
        if self._retagged:
            rows = [{"network_hash": key, "tags": sorted(self._tags[key])} for key in self._retagged]
            stage(connection, "retagged", {"network_hash": "VARCHAR", "tags": "VARCHAR[]"}, rows)
            networks = "FROM temp.retagged JOIN stored_networks USING (network_hash)"
            connection.execute(f"""
                DELETE FROM tags WHERE network_id IN (SELECT network_id {networks});
                INSERT INTO tags (graph_id, network_id, tag) SELECT graph_id, network_id, unnest(tags) {networks};
            """)

    def _tags_of(self, row: Name) -> list[str]:
        """A name has the tags of its network, less those that came with other names only."""
        claimed = {tag for one in self.current(row.network_hash) for tag in one.own_tags}
        return sorted(self._tags[row.network_hash] - (claimed - set(row.own_tags)))

    def _bring_tags(self, row: Name) -> None:
        others, before = self.current(row.network_hash), self._tags[row.network_hash]
        if row.place <= self.last_place:  # a changed file, which must not take the others' tags along next time
            for other, tags in [(one, self._tags_of(one)) for one in others]:
                other.own_tags = tags
                self._edited.add(other)
        self._tags[row.network_hash] = set(row.own_tags) | (before if others else set())
        if self._tags[row.network_hash] != before:
            self._retagged.add(row.network_hash)

    @contextmanager
    def _twins_following(self, network_hash: str) -> Iterator[None]:
        """Twins are called after their network, so they are renamed when it is."""
        shown = self.shown(network_hash)
        before = shown and shown.name
        yield
        after = self.shown(network_hash)
        if before and after and after.name != before:
            for twin in self._twins[network_hash]:
                if twin.name.startswith(f"{before}-twin"):
                    self._set_name(twin, self.free(after.name + twin.name.removeprefix(before)))

    def _set_name(self, row: Name, name: str) -> None:
        del self.by_name[row.name]
        self.by_name[name] = row
        row.name = name
        self._edited.add(row)

    def _index(self, row: Name) -> None:
        self.by_name[row.name] = row
        self.by_network[row.network_hash].append(row)
        self.by_source[row.source].append(row)
        self._twins[row.twin_of].append(row)
        self.last_place = max(self.last_place, row.place)

    def _forget(self, row: Name) -> None:
        del self.by_name[row.name]
        self.by_network[row.network_hash].remove(row)
        self.by_source[row.source].remove(row)
        self._deleted.append(row)
