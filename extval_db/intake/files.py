"""`ingest` and `add`: real networks from files and from Python objects."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from extval_db import readers
from extval_db.catalog.editing import checked_tags
from extval_db.catalog.graphs import Entry, annotate
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.intake.admit import Arrival, admit
from extval_db.readers.network import Network, Refused, Skipped
from extval_db.readers.options import DEFAULT_OPTIONS, ReadOptions
from extval_db.rows import Row, Rows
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
    name: str | None = None
    collection: str | None = None
    tags: list[str] = field(default_factory=list)
    options: ReadOptions = DEFAULT_OPTIONS


def ingest(
    store: Store,
    paths: PathLike | Iterable[PathLike],
    *,
    name: str | None = None,
    collection: str | None = None,
    tags: str | Iterable[str] | None = None,
    options: ReadOptions = DEFAULT_OPTIONS,
    dry_run: bool = False,
    progress: Progress = silent,
) -> Rows:
    """See `Catalog.ingest`."""
    details: dict[str, Any] = {"name": name, "collection": collection, "tags": checked_tags(tags), "options": options}
    files: list[InputFile] = []
    for path in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths):
        if not path.is_dir():
            files.append(InputFile(path, **details))
        elif found := readers.list_files(path):
            files += [InputFile(file, in_folder=True, **details) for file in found]
        else:
            notices.warning("The folder %s holds no files.", path)
    if name is not None and (len(files) > 1 or not name.strip()):
        raise UsageError("--name takes a name for one file. For several, use --collection or --tag.")
    return ingest_files(store, files, dry_run=dry_run, progress=progress)


def ingest_files(store: Store, files: list[InputFile], *, dry_run: bool = False, progress: Progress = silent) -> Rows:
    known = _stored_files(store)
    unchanged: list[Mapping[str, Any]] = []

    def arrivals() -> Iterator[Arrival]:
        for number, file in enumerate(files):
            progress(number / len(files), f"{number:,}/{len(files):,} files  {file.path.name}")
            digest = _file_digest(file)
            row = known.get((_source(file, os.path.abspath(file.path)), digest))  # noqa: PTH100 (keeps links)
            if row and file.name in (None, row["name"]):
                unchanged.append({"name": row["name"], "collection": file.collection, "tags": file.tags})
                yield row | {"status": "unchanged"}
            else:
                yield from _read(file, digest)

    rows = admit(store, arrivals(), dry_run=dry_run)
    if not dry_run and any(row["collection"] or row["tags"] for row in unchanged):
        with store.writing() as connection:
            annotate(connection, unchanged)
    return rows


def add(
    store: Store,
    graph: Any,
    name: str,
    *,
    collection: str | None = None,
    tags: str | Iterable[str] | None = None,
    bipartite: bool = False,
) -> Row:
    """Add an igraph or networkx graph, a scipy sparse matrix, or an edge array. Returns a row as `ingest` does."""
    if not isinstance(name, str) or not name.strip():
        raise UsageError("A network needs a name.")
    network = readers.from_object(graph, name, bipartite=bipartite)
    file = InputFile(Path(), name=name, collection=collection, tags=checked_tags(tags))
    return admit(store, [_arrival(network, file, None, None)])[0]


def _stored_files(store: Store) -> dict[tuple[str, str | None], Row]:
    if not store.exists():
        return {}
    rows = store.query(
        "SELECT source, name, n, m, file_digest FROM names JOIN graphs ON graphs.id = graph_id "
        "WHERE file_digest IS NOT NULL ORDER BY names.id DESC"
    )
    return {(row["source"], row["file_digest"]): row for row in rows}


def _file_digest(file: InputFile) -> str | None:
    try:
        if str(file.path) == "-" or not file.path.is_file():  # a pipe can be read only once
            return None
        with file.path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256")
    except OSError:
        return None
    digest.update(repr((file.options, __version__)).encode())
    return digest.hexdigest()[:32]


def _source(file: InputFile, found_at: str) -> str:
    """Swap the file's path for its recorded source, and keep the part that names an archive member."""
    if file.source is not None:
        member = found_at.removeprefix(os.path.abspath(file.path))  # noqa: PTH100
        found_at = file.source + (member if member != found_at else "")
    return _storable(found_at)


def _storable(text: str) -> str:
    """File names need not be valid Unicode, but stored text must be."""
    return text.encode("utf-8", "backslashreplace").decode()


def _read(file: InputFile, digest: str | None) -> Iterator[Arrival]:
    for item in readers.read_file(file.path, file.options, in_folder=file.in_folder):
        source = _source(file, item.source)
        if isinstance(item, Skipped | Refused):
            status = "skipped" if isinstance(item, Skipped) else "refused"
            yield {"source": source, "status": status, "message": _storable(item.reason)}
        else:
            yield _arrival(item, file, source, digest)


def _arrival(network: Network, file: InputFile, source: str | None, digest: str | None) -> Arrival:
    done = network.normalised
    counts = ("input_vertices", "input_edges", "loops_dropped", "repeats_dropped")
    entry = Entry(
        network.graph,
        _storable(file.name or network.name),
        source=source,
        collection=file.collection,
        tags=file.tags,
        labels=network.labels,
        name_chosen=file.name is not None,
        details={"file_digest": digest, "input_format": network.format} | {key: getattr(done, key) for key in counts},
    )
    dropped = [(done.loops_dropped, "loop"), (done.repeats_dropped, "repeated edge")]
    notes = [f"dropped {counted(*pair)}" for pair in dropped if pair[0]]
    share = network.graph.n / done.input_vertices
    if share < 1:
        notes.append(f"largest component has {network.graph.n:,} of {done.input_vertices:,} vertices ({share:.1%})")
    if share < _SMALL_SHARE:
        notices.warning("%s: the largest component keeps only %.1f%% of the vertices.", entry.name, 100 * share)
    return entry, notes + [_storable(note) for note in network.notes if "largest component" not in note]
