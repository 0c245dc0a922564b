"""Keep the catalog in step with files that were moved, deleted, or lost some of their graphs."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import PurePath

from extval_db.catalog.graphs.names import Name
from extval_db.catalog.graphs.naming import NameBook
from extval_db.catalog.store import Store
from extval_db.rows import Row

Digest = Callable[[], str | None]


def name_book(store: Store) -> NameBook:
    if not store.exists():
        return NameBook()
    with store.reading() as connection:
        return NameBook(connection)


def edit_names(store: Store, edit: Callable[[NameBook], list[str] | None], trial: NameBook | None = None) -> list[str]:
    """Apply an edit to the catalog, or only to the book of a `trial`, and return what it does."""
    if trial:
        return edit(trial) or []
    edit(trial := name_book(store))  # most edits change nothing, and need not write
    if not trial.is_edited:
        return []
    with store.writing() as connection:
        book = NameBook(connection)
        names = edit(book)
        book.save(connection)
    return names or []


def holders_of(source: str) -> Iterator[str]:
    """Yield a source, and all that could be the file which it is a member of."""
    while source:
        yield source
        source = source.rpartition("/")[0]


def _local(book: NameBook) -> list[Name]:
    return [row for row in book.by_name.values() if row.source and PurePath(row.source).is_absolute()]


def _is_on_disk(source: str) -> bool:
    return source.startswith(("/dev/", "/proc/")) or any(map(os.path.isfile, holders_of(source)))


def follow_moves(book: NameBook, files: Mapping[str, Digest], stored: Collection[tuple[str, str]]) -> None:
    """Give the rows of moved files their new paths. `stored` has each source with its file's digest.

    A file has moved if one of its name is gone, and that had the same content, or lay beside one that has moved, or
    in a vanished folder of the same name.
    """
    rows_by_file = defaultdict(list)
    for row in _local(book):
        for holder in holders_of(str(row.source)):
            rows_by_file[holder].append(row)
    by_file_name = defaultdict(list)
    for holder in rows_by_file.keys() - files.keys():
        by_file_name[PurePath(holder).name].append(holder)
    pairs = [
        (PurePath(old), PurePath(new))
        for new in files
        if new not in rows_by_file
        for old in sorted(by_file_name[PurePath(new).name])
        if not os.path.isdir(old) and not _is_on_disk(old)  # noqa: PTH112 (as in files.py)
    ]
    same = [
        (old, new)
        for old, new in pairs
        if any((row.source, files[str(new)]()) in stored for row in rows_by_file[str(old)][-1:])
    ]
    moved_folders = {(old.parent, new.parent) for old, new in same}
    beside = [(old, new) for old, new in pairs if (old.parent, new.parent) in moved_folders]
    renamed = [
        (old, new) for old, new in pairs if old.parent.name == new.parent.name and not os.access(old.parent, os.F_OK)
    ]
    done: set[PurePath] = set()
    for old, new in [*same, *beside, *renamed]:
        if done.isdisjoint((old, new)):
            done |= {old, new}
            for row in rows_by_file[str(old)]:
                book.relocate(row, str(new) + str(row.source).removeprefix(str(old)))


def follow_members(book: NameBook, file: str, members: Mapping[str, str | None]) -> None:
    """Give the rows of members that moved within their file, as when its top folder is renamed, their new sources.

    `members` has each source that the file now has, with the name of its network. Among namesakes, those belong
    together whose paths end alike in the most steps.
    """
    held = [row for row in book.by_name.values() if row.is_current and (row.source or "").startswith(f"{file}/")]
    left = [row for row in held if row.source not in members]
    taken = {row.source for row in held}
    arrived = {source: name for source, name in members.items() if name and source not in taken}
    for steps in range(max((source.count("/") for source in arrived), default=0), -1, -1):
        by_ending = {(name, _ending(source, steps)): source for source, name in reversed(arrived.items())}
        for row in list(left):
            keys = [(name, _ending(str(row.source), steps)) for name in (row.name, re.sub(r"-\d+$", "", row.name))]
            if key := next((key for key in keys if key in by_ending), None):
                book.relocate(row, by_ending.pop(key))
                del arrived[str(row.source)]
                left.remove(row)


def _ending(source: str, steps: int) -> tuple[str, ...]:
    return tuple(reversed(source.split("/")))[:steps]


def follow_unchanged(book: NameBook, rows: Iterable[Row]) -> None:
    """A network whose file is gone belongs to the file that gave it again under its name."""
    for row in rows:
        name = book.by_name.get(row["name"]) if row["status"] == "unchanged" else None
        if name is None or name.source is None or row["source"] in ("-", name.source):
            continue
        if PurePath(name.source).is_absolute() and not _is_on_disk(name.source):
            book.relocate(name, row["source"])


def retire_vanished(book: NameBook, files: Collection[str], rows: Iterable[Row]) -> list[str]:
    """Retire the members and lines that these files, which were read whole, no longer have."""
    rows = list(rows)
    seen = {row["source"] for row in rows}
    unread = {row["source"] for row in rows if row["name"] is None}

    def has_vanished(source: str) -> bool:
        holders = set(holders_of(source))
        return source not in seen and holders.isdisjoint(unread) and any(holder in files for holder in holders)

    return _retire(book, [row for row in book.by_name.values() if row.source and has_vanished(row.source)])


def retire_files(book: NameBook, kept: Collection[str], within: Collection[str]) -> list[str]:
    """Retire the networks of the files that lie `within` these paths and are not `kept`."""

    def stays(source: str) -> bool:
        holders = set(holders_of(source))
        return holders.isdisjoint(within) or any(holder in kept for holder in holders)

    return _retire(book, [row for row in _local(book) if not stays(str(row.source))])


def arrange(store: Store, rows: Iterable[Row], trial: NameBook | None = None) -> list[str]:
    """Take the rows of all ingests of a study, and make the catalog what those alone would have made it.

    What these files gave earlier and no longer give, as when one is refused, is retired, and its names are returned.
    Among aliases and isomorphic copies, the one that comes first in the rows stands for the others.
    """
    rows = list(rows)

    def edit(book: NameBook) -> list[str]:
        named, read = {row["name"] for row in rows}, {row["source"] for row in rows}
        unnamed = [row for row in _local(book) if row.name not in named]
        retired = _retire(book, [row for row in unnamed if not read.isdisjoint(holders_of(str(row.source)))])
        ranked = list(dict.fromkeys(book.by_name[row["name"]].place for row in rows if row["name"] in book.by_name))
        new_place = dict(zip(ranked, sorted(ranked), strict=True))
        for name in list(book.by_name.values()):
            if new_place.get(name.place, name.place) != name.place:
                book.set_place(name, new_place[name.place])
        return retired

    return edit_names(store, edit, trial)


def _retire(book: NameBook, rows: Iterable[Name]) -> list[str]:
    leaving = [row for row in rows if row.is_current]
    for row in leaving:
        book.retire(row)
    return [str(row.version_of) for row in leaving]
