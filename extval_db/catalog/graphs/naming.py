"""Decide what an arriving network is called, and whether the catalog has it already."""

import itertools
from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from extval_db.catalog.sqltext import Connection


@dataclass(frozen=True)
class Placement:
    name: str
    status: Literal["added", "unchanged", "extended", "alias"]
    message: str = ""


class NameBook:
    """The names of a catalog, in memory, so that a dry run decides exactly as a real one does."""

    def __init__(self, connection: Connection | None = None) -> None:
        self._taken: set[str] = set()
        self._sources_by_name: dict[str, dict[str, str | None]] = defaultdict(dict)  # for each network's hash
        self._latest_by_source: dict[str | None, str] = {}
        if connection is not None:
            query = "SELECT network_hash, name, source FROM names JOIN stored_networks USING (network_id) ORDER BY id"
            for row in connection.execute(query).fetchall():
                self._record(*row)

    def place(self, network_hash: str, name: str, source: str | None, *, chosen: bool = False) -> Placement:
        """Book a name. `chosen` says that the user gave it, so that a known file can gain a second name."""
        known = self._sources_by_name[network_hash]
        is_file = source not in (None, "-")
        for other, other_source in known.items():
            stem, _, number = other.rpartition("-")
            renumbered = stem == name and number.isdigit() and source == other_source
            same_file = is_file and source == other_source
            if other == name or renumbered or (same_file and not chosen):
                return Placement(other, "unchanged")
        candidates = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
        free = next(candidate for candidate in candidates if candidate not in self._taken)
        if known:
            placement = Placement(free, "alias", f"the same graph as {next(iter(known))}")
        elif is_file and source in self._latest_by_source:
            earlier = self._latest_by_source[source]
            placement = Placement(free, "added", f"the source has changed; its earlier graph stays as {earlier}")
        else:
            placement = Placement(free, "added", "" if free == name else f"another graph is called {name}")
        self._record(network_hash, free, source)
        return placement

    def _record(self, network_hash: str, name: str, source: str | None) -> None:
        self._taken.add(name)
        self._sources_by_name[network_hash][name] = source
        self._latest_by_source[source] = name
