"""`ingest` and `add`: real networks from files and from Python objects."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from extval_db import readers
from extval_db.catalog.graphs.ingested import stored_files
from extval_db.catalog.graphs.storing import Entry, annotate
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.intake.admit import Arrival, admit
from extval_db.intake.filing import Filing
from extval_db.intake.reclassify import adopt_known
from extval_db.readers import Network, Skipped
from extval_db.readers.options import DEFAULT_OPTIONS, ReadOptions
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
    dry_run: bool = False,
    progress: Progress = silent,
) -> Rows:
    """Read and store these files, and all that are in these folders."""
    options = checked_options(options)
    files: list[InputFile] = []
    for path in _as_paths(paths):
        if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises without permission)
            files.append(InputFile(path, filing=filing, options=options))
        elif found := readers.list_files(path):
            files += [InputFile(file, in_folder=True, filing=filing, options=options) for file in found]
        else:
            notices.warning("The folder %s holds no files.", printable(str(path)))
    filing.require_one(len(files), "file")
    return ingest_files(store, files, dry_run=dry_run, progress=progress)


def _as_paths(paths: Any) -> list[Path]:
    is_several = isinstance(paths, Iterable) and not isinstance(paths, str | bytes) and not hasattr(paths, "columns")
    listed = list(paths) if is_several else [paths]
    if not all(isinstance(path, str | os.PathLike) for path in listed):
        raise UsageError(f"Files are named by paths. A graph in memory is added with {command('add')}.")
    return list(map(Path, listed))


def ingest_files(store: Store, files: list[InputFile], *, dry_run: bool = False, progress: Progress = silent) -> Rows:
    """Read and store files, which are all of one model or of none. A dry run also tells how each was understood."""
    known = {} if dry_run else _stored_files(store)
    unchanged: list[Mapping[str, Any]] = []
    readings: list[Row] = []

    def arrivals() -> Iterator[Arrival]:
        for number, file in enumerate(files):
            progress(number / len(files), f"{number:,}/{len(files):,} files  {printable(file.path.name)}")
            digest, filing = None if dry_run else _file_digest(file), file.filing
            row = known.get((_source(file, _absolute(file.path)), digest))
            if row and filing.name in (None, row["name"]):
                unchanged.append({"name": row["name"], "collection": filing.collection, "tags": filing.tags})
                yield row | {"status": "unchanged"}
                continue
            for outcome in readers.read_file(file.path, file.options, in_folder=file.in_folder):
                source = _source(file, outcome.source)
                if isinstance(outcome, Network):
                    readings.append(_reading(outcome))
                    yield _arrival(outcome, filing, source, digest)
                else:
                    readings.append({})
                    status = "skipped" if isinstance(outcome, Skipped) else "refused"
                    yield {"source": source, "status": status, "message": outcome.reason}

    rows = admit(store, arrivals(), dry_run=dry_run, progress=progress)
    if any(row["collection"] or row["tags"] for row in unchanged):
        with store.writing() as connection:
            annotate(connection, unchanged)
    if files and (model := files[0].filing.model):
        rows = adopt_known(store, rows, model, dry_run=dry_run)
    if dry_run:
        columns = (*rows.columns, "format", "columns", "first_edges")
        return Rows.from_dicts(columns, (row | reading for row, reading in zip(rows, readings, strict=True)))
    return rows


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
    digest.update(repr((file.options, __version__)).encode())
    return digest.hexdigest()[:32]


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


def _arrival(network: Network, filing: Filing, source: str | None, digest: str | None) -> Arrival:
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
