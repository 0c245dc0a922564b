"""Decide what an arriving network is called, whether the catalog has it already, and which one it supersedes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from extval_db.catalog.graphs.names import Name, Names

CONTENT_DIGITS = 20  # of a file's digest; the others stand for how it was read


@dataclass(frozen=True)
class Placement:
    name: str
    status: Literal["added", "unchanged", "alias", "extended"]
    message: str = ""
    row: Name | None = field(default=None, compare=False, repr=False)


class NameBook(Names):
    def place(self, new: Name, *, chosen: bool = False, file: str | None = None) -> Placement:
        """Book a name. `chosen` says that the user gave it, so that a known file can gain a second name.

        `file` is the source of the file that holds it, unless that can be read only once.
        """
        earlier = self._read_before(new, chosen, file) if file else []
        earlier = [row for row in earlier if not _is_other_weighting(row, new)]
        if any(row.network_hash != new.network_hash for row in earlier):
            return self._supersede(earlier, new)
        if earlier:
            if earlier[0].source != new.source:
                self.relocate(earlier[0], new.source)
            return _unchanged(earlier[0])
        if known := self._known(new, chosen):
            return _unchanged(known)
        if file and (gone := self._gone(new, chosen)):
            _inherit(new, gone)
            return self._add(new, "it is back" if gone.network_hash == new.network_hash else _changed(gone))
        if file and (former := self._before_renaming(new)):
            _inherit(new, former)
            new.place = 0  # the old file may come back to its own
        return self._add(new)

    def place_merged(self, new: Name, *, is_file: bool) -> Placement:
        """Book a name of another catalog. Of two versions of one file, that which was ingested later is current."""
        same_network = self.by_network[new.network_hash]
        if new.twin_of:
            if twin := next((row for row in same_network if row.twin_of == new.twin_of), None):
                return _unchanged(twin)
            original = self.shown(new.twin_of)
            if original and original.version_of and new.name.startswith(f"{original.version_of}-twin"):
                new.name = original.name + new.name.removeprefix(original.version_of)
        of_file = self.by_source[new.source] if is_file else []
        rivals = [row for row in of_file if row.is_current and _is_called(row.name, new.version_of or new.name)]
        rivals = [row for row in rivals if not _is_other_weighting(row, new)]
        if new.is_current and any(row.network_hash != new.network_hash for row in rivals):
            if new.added_at > rivals[0].added_at:
                return self._supersede(rivals, new)
            new.version_of = rivals[0].name
            new.name = self.version_name(new.version_of)
        if new.version_of is None:
            return self.place(new, chosen=True, file=new.source if is_file else None)
        if known := next((row for row in same_network if row.source == new.source), None):
            return _unchanged(known)
        new.place = rivals[0].place if rivals else new.place
        new.name = self.version_name(new.version_of) if new.name in self.by_name else new.name
        return self._add(new)

    def follow_lines(self, file: str, lines: Sequence[Name]) -> None:
        """Let each graph of a file that is now on another line take that line's name, with all that it has."""
        now = {line.source: line.network_hash for line in lines}
        rows = [row for row in self.by_name.values() if row.is_current and (row.source or "").startswith(f"{file}/")]
        settled = {row.source for row in rows if now.get(row.source) == row.network_hash}
        displaced = defaultdict(list)
        for row in rows:
            if row.source not in settled:
                displaced[row.network_hash].append(row)
        moves = {}
        for line in lines:
            if line.source not in settled and displaced[line.network_hash]:
                moves[displaced[line.network_hash].pop(0)] = line
        taken = {line.source for line in moves.values()}
        for row in rows:
            if row in moves:
                self.rename(row, f"\0{row.name}")  # out of the others' way
            elif row.source in taken:
                self.retire(row)
        for row, line in moves.items():
            self.rename(row, self.free(line.name))
            self.relocate(row, line.source)

    def _read_before(self, new: Name, chosen: bool, file: str) -> list[Name]:
        """Return the current rows that the same input gave, with the one whose name it has first."""
        rows = [row for row in self.by_source[new.source] if row.is_current]
        named = [row for row in rows if _is_called(row.name, new.name)]
        if chosen:
            return named
        if rows:
            named = named or [row for row in rows if row.network_hash == rows[-1].network_hash][:1]
            networks = {row.network_hash for row in named}
            return named + [row for row in rows if row not in named and row.network_hash in networks]
        # An archive's only graph has the archive's source, so that changes when a second one comes or goes.
        namesake = self.by_name.get(new.name)
        if namesake and namesake.is_current and file in (namesake.source, new.source):
            return [namesake] if f"{namesake.source}/".startswith(f"{file}/") else []
        return []

    def _known(self, new: Name, chosen: bool) -> Name | None:
        for row in self.current(new.network_hash):
            same_source = row.source == new.source
            same_file = same_source and new.source not in (None, "-")
            if row.name == new.name or (same_source and _is_called(row.name, new.name)) or (same_file and not chosen):
                return row
        return None

    def _gone(self, new: Name, chosen: bool) -> Name | None:
        """Return the last version of a file that went away."""
        rows = self.by_source[new.source]
        in_use = {row.place for row in rows if row.is_current}
        gone = [row for row in rows if row.place not in in_use and (not chosen or _is_called(row.version_of, new.name))]
        last = max(gone, key=lambda row: row.added_at, default=None)
        if last and not chosen and last.version_of and not _is_called(last.version_of, new.name):
            new.name = last.version_of
        return last

    def _before_renaming(self, new: Name) -> Name | None:
        """Return the last row of a file that went away, and gave this network under this name or from these bytes."""
        rows = self.by_network[new.network_hash]
        if any(row.is_current for row in rows):
            return None
        alike = [row for row in rows if row.version_of == new.name or _has_same_bytes(row, new)]
        gone = [row for row in alike if not any(one.is_current for one in self.by_source[row.source])]
        return max((row for row in gone if row.kind == new.kind), key=lambda row: row.added_at, default=None)

    def _supersede(self, earlier: list[Name], new: Name) -> Placement:
        first = earlier[0]
        for row in earlier:
            self.retire(row)
            self.set_place(row, first.place)
        new.name = str(first.version_of)
        _inherit(new, first)
        return self._add(new, _changed(first))

    def _add(self, new: Name, remark: str = "") -> Placement:
        wanted, others = new.name, self.current(new.network_hash)
        new.name = self.free(wanted)
        self.enter(new)
        if others:
            remarks = [f"the same graph as {others[0].name}", remark]
            return Placement(new.name, "alias", "; ".join(filter(None, remarks)), new)
        taken = "" if new.name == wanted else f"another graph is called {wanted}"
        return Placement(new.name, "added", remark or taken, new)


def _unchanged(row: Name) -> Placement:
    return Placement(row.name, "unchanged", row=row)


def _changed(old: Name) -> str:
    return f"the source has changed; its earlier graph stays as {old.name}, outside the study"


def _is_called(given: str | None, wanted: str) -> bool:
    """A name that was taken has gained a number."""
    stem, _, number = (given or "").rpartition("-")
    return given == wanted or (stem == wanted and number.isdigit())


def _is_other_weighting(row: Name, new: Name) -> bool:
    """Whether the same bytes gave the same graph with other weights, directions or sides. Then both are current."""
    return row.network_hash != new.network_hash and row.graph_hash == new.graph_hash and _has_same_bytes(row, new)


def _has_same_bytes(row: Name, new: Name) -> bool:
    if row.file_digest is None or new.file_digest is None:
        return False
    return row.file_digest[:CONTENT_DIGITS] == new.file_digest[:CONTENT_DIGITS]


def _inherit(new: Name, old: Name) -> None:
    new.place, new.own_tags = old.place, sorted({*old.own_tags, *new.own_tags})
    new.collection = new.collection or old.collection
    new.metadata = (old.metadata or {}) | (new.metadata or {}) or None
    if new.kind == "real":
        new.kind, new.model = old.kind, old.model
