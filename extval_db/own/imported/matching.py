"""Which stored graph a cell names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePath

from extval_db.output.export import file_stem
from extval_db.readers.names import network_name

_NUMBER = re.compile(r"[-+]?[0-9.,]+([eE][-+]?[0-9]+)?")


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


class Networks:
    """Knows each graph by its names, its hash, the file that it came from and the file that `export` writes."""

    def __init__(self, known: Iterable[tuple[str, str, str | None]]) -> None:
        self._exact: dict[str, str] = {}
        self._by_file: dict[str, set[str]] = defaultdict(set)
        self._by_stem: dict[str, set[str]] = defaultdict(set)
        self._by_folded: dict[str, set[str]] = defaultdict(set)
        self._found: dict[str, set[str]] = {"": set()}
        for name, key, source in known:
            self._exact |= {key: key, key.upper(): key, name: key}
            if (graph_hash := key.partition("/")[0]) != key:  # it is that of several networks
                self._by_file[graph_hash].add(key)
            self._by_file[PurePath(source or "").name].add(key)
            for stem in (name, file_stem(name)):
                self._by_stem[stem].add(key)
                self._by_folded[_folded(stem)].add(key)
        self._has_no_numbers = not any(map(_NUMBER.fullmatch, [*self._exact, *self._by_file, *self._by_folded]))

    def candidates(self, cell: str) -> set[str]:
        """Return the hashes of the graphs that the cell could mean."""
        if self._has_no_numbers and _NUMBER.fullmatch(cell):
            return set()
        if cell not in self._found:
            self._found[cell] = {self._exact[cell]} if cell in self._exact else self._by_path(cell)
        return self._found[cell]

    def find(self, cell: str) -> str | None:
        found = self.candidates(cell)
        return min(found) if len(found) == 1 else None

    def _by_path(self, cell: str) -> set[str]:
        file = re.split(r"[/\\]", cell)[-1]
        if not file:
            return set()
        stems = [file]
        if not _NUMBER.fullmatch(file):  # most cells are, and have no ending to drop
            name = network_name(file)
            stems += [name, re.sub(r"\.[A-Za-z]\w{0,7}$", "", name)]
        # A source and an export can have one file name, and be different graphs.
        exact = self._by_file.get(file, set()) | next(filter(None, map(self._by_stem.get, stems)), set())
        return exact or next(filter(None, (self._by_folded.get(_folded(stem)) for stem in stems)), set())
