"""`ingest` and `add`: real networks from files and from Python objects."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

from extval_db import readers
from extval_db.catalog.graphs.ingested import stored_digests, stored_files
from extval_db.catalog.graphs.names import Name
from extval_db.catalog.graphs.naming import CONTENT_DIGITS, NameBook
from extval_db.catalog.graphs.storing import Entry, annotate
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.intake.admit import Arrival, admit
from extval_db.intake.filing import Filing
from extval_db.intake.following import (
    edit_names,
    follow_members,
    follow_moves,
    follow_unchanged,
    holders_of,
    name_book,
    retire_files,
    retire_vanished,
)
from extval_db.intake.listings import Listing
from extval_db.intake.metadata import MetadataTable, describe
from extval_db.intake.reclassify import adopt_known
from extval_db.readers import Network, Refused, Skipped
from extval_db.readers.options import DEFAULT_OPTIONS, ReadOptions
from extval_db.readers.outcomes import Outcome
from extval_db.readers.registry import checked_options
from extval_db.readers.text.decoding import printable
from extval_db.rows import Row, Rows
from extval_db.support.hints import command
from extval_db.support.progress import Progress, counted, notices, silent
from extval_db.version import __version__

PathLike = str | os.PathLike[str]
_SMALL_SHARE = 0.5


@dataclass(frozen=True)
class InputFile:
    """A file to read. `source` is recorded in place of its path, as for a download."""

    path: Path
    in_folder: bool = False  # then a file that is not meant as a graph is skipped, not refused
    source: str | None = None
    filing: Filing = field(default_factory=Filing)
    options: ReadOptions = DEFAULT_OPTIONS


def ingest(
    store: Store,
    paths: PathLike | Iterable[PathLike],
    filing: Filing,
    *,
    options: ReadOptions = DEFAULT_OPTIONS,
    metadata: PathLike | None = None,
    but: Iterable[PathLike] = (),
    dry_run: bool = False,
    progress: Progress = silent,
) -> Rows:
    """Read and store these files, and all that are in these folders `but` some."""
    table = None if metadata is None else MetadataTable.read(metadata)
    files = input_files(paths, filing, options, but=[*but, *filter(None, [metadata])])
    rows = ingest_files(store, files, trial=name_book(store) if dry_run else None, progress=progress)
    names = set(filter(None, rows.column("name")))
    if table and not dry_run and (names or not files):
        table.attach(store, names or None)
    return rows


def input_files(
    paths: PathLike | Iterable[PathLike], filing: Filing, options: ReadOptions, but: Iterable[PathLike] = ()
) -> list[InputFile]:
    """Return these files, and all that are in these folders. `but` are files among them that hold no graph."""
    options = checked_options(options)
    files: list[InputFile] = []
    for path in _as_paths(paths):
        if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises without permission)
            files.append(InputFile(path, filing=filing, options=options))
        elif found := readers.list_files(path):
            files += [InputFile(file, in_folder=True, filing=filing, options=options) for file in found]
        else:
            notices.warning("The folder %s holds no files.", printable(str(path)))
    no_graphs = {_absolute(Path(path)) for path in but}
    files = [file for file in files if _absolute(file.path) not in no_graphs]
    filing.require_one(len(files), "file")
    return files


def retire_missing(
    store: Store, files: list[InputFile], roots: Iterable[Path], trial: NameBook | None = None
) -> list[str]:
    """Take the networks of deleted files out of the study, and return their names. Ingesting one brings it back.

    `files` are all that the study has. Moved ones are followed, and any other that is at or below one of the `roots`
    counts as deleted. Call this before ingesting them, so that the names are free.
    """
    _follow_moves(store, files, trial)
    kept, within = {_absolute(file.path) for file in files}, set(map(_absolute, roots))
    return edit_names(store, lambda book: retire_files(book, kept, within), trial)


def _follow_moves(store: Store, files: list[InputFile], trial: NameBook | None) -> None:
    if not store.exists():
        return
    with store.reading() as connection:
        stored = stored_digests(connection)
    known = {source for source, _ in stored}
    local = {_absolute(one.path): cache(partial(_file_digest, one)) for one in files if one.source is None}
    if known and not local.keys() <= known:
        edit_names(store, lambda book: follow_moves(book, local, stored), trial)


def _as_paths(paths: Any) -> list[Path]:
    is_several = isinstance(paths, Iterable) and not isinstance(paths, str | bytes) and not hasattr(paths, "columns")
    listed = list(paths) if is_several else [paths]
    if not all(isinstance(path, str | os.PathLike) for path in listed):
        raise UsageError(f"Files are named by paths. A graph in memory is added with {command('add')}.")
    return list(map(Path, listed))


def ingest_files(
    store: Store, files: list[InputFile], *, trial: NameBook | None = None, progress: Progress = silent
) -> Rows:
    """Read and store files, which are all of one model or of none.

    A dry run changes only the book of its `trial`, and also tells how each file was understood.
    """
    _follow_moves(store, files, trial)
    dry_run = trial is not None
    known = {} if dry_run else _stored_files(store)
    sources = _sources_in(trial) if trial else list(known)
    read_whole: set[str] = set()
    with_lines = {file for file, _, part in (source.rpartition("/") for source, _ in sources) if part.isdecimal()}
    member_digests = _member_digests(sources)
    unchanged: list[Mapping[str, Any]] = []
    readings: list[Row] = []
    listings: list[Listing] = []

    def arrivals() -> Iterator[Arrival]:
        for number, file in enumerate(files):
            progress(number / len(files), f"{number:,}/{len(files):,} files  {printable(file.path.name)}")
            digest, filing, own_source = _file_digest(file), file.filing, _source(file, _absolute(file.path))
            listing = Listing(own_source, digest, file.in_folder)
            is_whole = digest and not file.options.member and filing.name is None
            if as_before := _rows_as_before(listing, filing, known):
                filed = {"collection": filing.collection, "tags": filing.tags}
                unchanged.extend(filed | {"name": row["name"]} for row in as_before if "name" in row)
                if is_whole and len(as_before) > 1:  # a killed ingest may have left members that have vanished
                    read_whole.add(own_source)
                yield from as_before
                continue
            listings.append(listing)
            outcomes: Iterable[Outcome] = readers.read_file(file.path, file.options, in_folder=file.in_folder)
            if is_whole:
                read_whole.add(own_source)
                if own_source in with_lines:
                    outcomes = list(outcomes)
                    _follow_lines(store, file, outcomes, trial)
                elif any(earlier != digest for earlier in member_digests[own_source].values()):
                    outcomes = _following_members(store, file, outcomes, member_digests[own_source], trial)
            for outcome in outcomes:
                source = _source(file, outcome.source)
                if isinstance(outcome, Network):
                    readings.append(_reading(outcome))
                    listing.parts.append({"source": source})
                    yield _arrival(outcome, filing, source, digest, own_source if digest else None)
                else:
                    readings.append({})
                    status = "skipped" if isinstance(outcome, Skipped) else "refused"
                    listing.parts.append({"source": source, "status": status, "message": outcome.reason})
                    listing.is_lasting &= not (isinstance(outcome, Refused) and outcome.may_pass)
                    yield listing.parts[-1]

    rows = admit(store, arrivals(), trial=trial, progress=progress)
    if any(row["collection"] or row["tags"] for row in unchanged):
        with store.writing() as connection:
            annotate(connection, unchanged)
    if read_whole and sources:
        _follow_read_files(store, read_whole, rows, trial)
    for listing in () if dry_run else listings:
        listing.save()
    described = {file.filing.name: file.filing.metadata for file in files if file.filing.name and file.filing.metadata}
    if described and not dry_run and store.exists():
        describe(store, described)
    if files and (model := files[0].filing.model):
        rows = adopt_known(store, rows, model, dry_run=dry_run)
    if dry_run:
        columns = (*rows.columns, "format", "columns", "first_edges")
        return Rows.from_dicts(columns, (row | reading for row, reading in zip(rows, readings, strict=True)))
    return rows


def _rows_as_before(listing: Listing, filing: Filing, known: Mapping[tuple[str, str | None], Row]) -> list[Row]:
    """Return the rows of a file that need not be read, or none."""
    row = known.get((listing.source, listing.digest))
    if row and filing.name in (None, row["name"]):
        return [row | {"status": "unchanged"}]
    return listing.unchanged_rows(known) if known and filing.name is None else []


def _sources_in(book: NameBook) -> list[tuple[str, str | None]]:
    return [(row.source, row.file_digest) for row in book.by_name.values() if row.is_current and row.source]


def _follow_lines(store: Store, file: InputFile, outcomes: Iterable[Outcome], trial: NameBook | None) -> None:
    lines = [
        Name(one.extras.network_hash(one.graph.hash), one.name, source=_source(file, one.source))
        for one in outcomes
        if isinstance(one, Network)
    ]
    edit_names(store, lambda book: book.follow_lines(_source(file, _absolute(file.path)), lines), trial)


def _member_digests(known: Iterable[tuple[str, str | None]]) -> defaultdict[str, dict[str, str | None]]:
    """Return by file its stored members, each with the digest that the file had then."""
    members: defaultdict[str, dict[str, str | None]] = defaultdict(dict)
    for source, digest in known:
        for holder in holders_of(source.rpartition("/")[0]):
            members[holder][source] = digest
    return members


def _following_members(
    store: Store, file: InputFile, outcomes: Iterable[Outcome], stored: Container[str], trial: NameBook | None
) -> Iterator[Outcome]:
    """Only the whole file tells if an unknown member is a moved one. It is read twice, as it may not fit in memory."""
    is_followed = False
    for outcome in outcomes:
        if not is_followed and isinstance(outcome, Network) and _source(file, outcome.source) not in stored:
            again = readers.read_file(file.path, file.options, in_folder=file.in_folder)
            members = {_source(file, one.source): one.name if isinstance(one, Network) else None for one in again}
            edit_names(store, partial(follow_members, file=_source(file, _absolute(file.path)), members=members), trial)
            is_followed = True
        yield outcome


def _follow_read_files(store: Store, read_whole: set[str], rows: Rows, trial: NameBook | None) -> None:
    def edit(book: NameBook) -> list[str]:
        follow_unchanged(book, rows)
        return retire_vanished(book, read_whole, rows)

    if vanished := edit_names(store, edit, trial):
        count = counted(len(vanished), "network")
        notices.info("No longer in their files, and so outside the study: %s, such as %s.", count, vanished[0])


def add(store: Store, graph: Any, filing: Filing, **options: Any) -> Row:
    if filing.name is None:
        raise UsageError("A network needs a name.")
    network = readers.from_object(graph, filing.name, **options)
    rows = admit(store, [_arrival(network, filing, None, None)])
    return (adopt_known(store, rows, filing.model) if filing.model else rows)[0]


def _stored_files(store: Store) -> dict[tuple[str, str | None], Row]:
    if not store.exists():
        return {}
    with store.reading() as connection:
        return stored_files(connection)


def _file_digest(file: InputFile) -> str | None:
    try:
        if str(file.path) == "-" or not file.path.is_file():  # a pipe can be read only once
            return None
        with file.path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256")
    except OSError:
        return None
    reading = hashlib.sha256(repr((file.options, __version__)).encode())
    return (digest.hexdigest()[:CONTENT_DIGITS] + reading.hexdigest())[:32]


def _absolute(path: Path) -> str:
    return printable(os.path.abspath(path))  # noqa: PTH100 (links keep the name that the user gave them)


def _source(file: InputFile, found_at: str) -> str:
    """Swap the file's path for its recorded source, and keep the part that names an archive member."""
    if file.source is None:
        return found_at
    member = found_at.removeprefix(_absolute(file.path))
    return printable(file.source) + (member if member != found_at else "")


def _reading(network: Network) -> Row:
    edges = ", ".join(" – ".join(end[:40] for end in edge) for edge in network.first_edges)
    return {"format": network.format, "columns": ",".join(network.columns or ()) or None, "first_edges": edges}


def _arrival(
    network: Network, filing: Filing, source: str | None, digest: str | None, file: str | None = None
) -> Arrival:
    done = network.normalised
    counts = ("input_vertices", "input_edges", "loops_dropped", "repeats_dropped")
    details = {"file_digest": digest, "input_format": network.format, "model": filing.model}
    details["reading_notes"] = "\n".join(network.notes) or None
    entry = Entry(
        network.graph,
        filing.name or network.name,
        kind="model" if filing.model else "real",
        source=source,
        collection=filing.collection,
        tags=[*filing.tags, *(filing.tags_by_name(network.name) if filing.tags_by_name else ())],
        labels=network.labels,
        extras=network.extras,
        file=file,
        name_chosen=filing.name is not None,
        details=details | {key: getattr(done, key) for key in counts},
    )
    dropped = [(done.loops_dropped, "loop"), (done.repeats_dropped - done.reverses, "repeated edge")]
    notes = [f"dropped {counted(*pair)}" for pair in dropped if pair[0]]
    share = network.graph.n / done.input_vertices
    if share < 1:
        notes.append(f"largest component has {network.graph.n:,} of {done.input_vertices:,} vertices ({share:.1%})")
    if share < _SMALL_SHARE:
        notices.warning("%s: the largest component keeps only %.1f%% of the vertices.", entry.name, 100 * share)
    return entry, notes + [note for note in network.notes if "largest component" not in note]
