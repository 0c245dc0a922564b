"""Read files, folders, archives and standard input, one graph at a time."""

import contextlib
import fnmatch
import functools
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from extval_db.errors import InputError
from extval_db.readers import names, side_files
from extval_db.readers.formats import text_formats, xlsx
from extval_db.readers.formats.matlab import read_matlab
from extval_db.readers.formats.parquet import read_parquet
from extval_db.readers.limits import Budget, LimitError, check_memory
from extval_db.readers.network import Edges, Network, NoGraphError, Refused, Skipped, build_network
from extval_db.readers.options import DEFAULT_OPTIONS, ReadOptions
from extval_db.readers.text import archives, decoding

Outcome = Network | Skipped | Refused


@dataclass(frozen=True)
class _Input:
    """A file as the user knows it, wherever its bytes are now."""

    file_name: str
    name: str
    source: str
    options: ReadOptions
    budget: Budget
    among_others: bool  # in a folder or archive, where not everything is meant to be a graph
    depth: int = 0


def read_path(path: str | os.PathLike[str], options: ReadOptions = DEFAULT_OPTIONS) -> Iterator[Outcome]:
    """Read a file, a folder, an archive, or standard input for "-". Bad input is yielded as `Refused`."""
    if str(path) == "-" or not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises without permission)
        yield from read_file(path, options)
        return
    files = list_files(path)
    if not files:
        yield Skipped(_source(path), "the folder has no files")
    for file in files:
        yield from read_file(file, options, in_folder=True)


def list_files(folder: str | os.PathLike[str]) -> list[Path]:
    """Return the files below a folder, sorted. Hidden and unreadable folders are listed, but not entered."""
    files: list[Path] = []
    seen = set()
    pending = [Path(folder)]
    while pending:
        current = pending.pop()
        try:
            if (real := current.resolve()) in seen:
                continue
            seen.add(real)
            entries = sorted(current.iterdir(), reverse=True)
        except OSError:
            files.append(current)
            continue
        for entry in entries:
            if _is_hidden(entry) or not os.path.isdir(entry):  # noqa: PTH112
                files.append(entry)
            elif not entry.is_symlink():
                pending.append(entry)
            elif not real.is_relative_to(entry.resolve()):
                pending.insert(0, entry)  # last, so that a folder is found under its own name first
    return sorted(files)


def read_file(
    path: str | os.PathLike[str], options: ReadOptions = DEFAULT_OPTIONS, in_folder: bool = False
) -> Iterator[Outcome]:
    """Read one file or archive. With `in_folder`, READMEs, label files and the like are skipped."""
    is_stdin = str(path) == "-" and not in_folder
    file = Path("stdin" if is_stdin else path)
    source = "-" if is_stdin else _source(file)
    item = _Input(file.name, names.network_name(file.name), source, options, Budget(options.limits), in_folder)
    reason = "a hidden file or folder" if _is_hidden(file) else side_files.reason_by_name(PurePosixPath(file.name))
    if in_folder and reason:
        yield Skipped(source, reason)
    else:
        yield from _guarded(_read_outermost(None if is_stdin else file, item), item)


def read_graph(path: str | os.PathLike[str], options: ReadOptions = DEFAULT_OPTIONS) -> Network:
    """Return the one graph at `path`, or raise InputError."""
    found = None
    for outcome in read_path(path, options):
        if isinstance(outcome, Refused):
            raise InputError(outcome.reason, source=outcome.source)
        if isinstance(outcome, Network):
            if found:
                cause = f"it holds several graphs ({found.name}, {outcome.name}, …); name one file, or pass --member"
                raise InputError(cause, source=str(path))
            found = outcome
    if not found:
        raise InputError("it holds no graph", source=str(path))
    return found


def _source(path: str | os.PathLike[str]) -> str:
    return names.printable(os.path.abspath(path))  # noqa: PTH100 (links keep the name that the user gave them)


def _is_hidden(path: Path) -> bool:
    return path.name.startswith(".") or path.name in ("__MACOSX", "__pycache__")


def _guarded(outcomes: Iterator[Outcome], item: _Input) -> Iterator[Outcome]:
    try:
        yield from outcomes
    except InputError as error:
        if item.depth and item.budget.left < 0:
            raise  # the whole archive is over its limit
        no_graph = isinstance(error, NoGraphError) or (
            side_files.is_named_like_vertex_data(item.file_name) and isinstance(error, _TableError)
        )
        yield (Skipped if item.among_others and no_graph else Refused)(item.source, str(error))
    except FileNotFoundError:
        yield Refused(item.source, "there is no such file or folder")
    except OSError as error:
        yield Refused(item.source, f"it cannot be read: {error.strerror or error}")
    except MemoryError:
        yield Refused(item.source, "there is not enough memory to read it")


class _TableError(InputError):
    """Text that declares no format did not read as a graph."""


def _read_outermost(path: Path | None, item: _Input) -> Iterator[Outcome]:
    mode = path.stat().st_mode if path else 0
    if path and (stat.S_ISREG(mode) or stat.S_ISDIR(mode)):
        yield from _read(path, item)
    elif item.among_others:
        yield Skipped(item.source, "not a regular file")
    else:  # a pipe can be read only once
        opener = functools.partial(path.open, "rb") if path else lambda: contextlib.nullcontext(sys.stdin.buffer)
        with archives.spooled(opener, "input", None, item.options) as copy:
            yield from _read(copy, item)


def _kind(path: Path) -> tuple[str | None, bytes]:
    with path.open("rb") as file:
        head = file.read(archives.HEAD_BYTES)
    return archives.binary_kind(head), head


def _deeper(item: _Input) -> _Input:
    limit = item.options.limits.archive_depth
    if item.depth >= limit:
        raise LimitError(f"it is packed in more layers than the limit of {limit}; raise it with --max-nesting")
    return replace(item, depth=item.depth + 1)


def _read(path: Path, item: _Input) -> Iterator[Outcome]:
    kind, head = _kind(path)
    options = item.options
    if kind in archives.COMPRESSIONS:
        inner = _deeper(item)
        opener = functools.partial(archives.COMPRESSIONS[kind], path)
        with archives.spooled(opener, kind, item.budget, options) as content:
            yield from _read(content, item if _kind(content)[0] == "tar" else inner)
    elif kind in ("zip", "tar"):
        yield from _read_archive(path, kind, item)
    elif kind == "parquet" or options.format == "parquet":
        yield _finish(read_parquet(path, options), item)
    elif kind == "mat" or options.format == "mat":
        yield _finish(read_matlab(path, options, item.budget), item)
    elif options.format == "xlsx":
        raise InputError("it is no Excel workbook")
    else:
        decoding.refuse_binary(head, options.encoding)
        yield from _read_text(path, item)


def _read_text(path: Path, item: _Input) -> Iterator[Outcome]:
    check_memory(path.stat().st_size)
    data, notes = decoding.to_utf8(path.read_bytes(), item.options.encoding)
    text_formats.refuse_empty(data)
    format = item.options.format or text_formats.detect(data)
    ending = names.ending(item.file_name)
    if format in ("graph6", "sparse6") and len(lines := data.split()) > 1:
        for number, line in enumerate(lines, 1):
            part = replace(item, name=f"{item.name}-{number}", source=f"{item.source}/{number}", among_others=False)
            yield from _guarded(
                (_finish(text_formats.read_text(text, format, ending, item.options), part) for text in [line]), part
            )
        return
    try:
        edges = text_formats.read_text(data, format, ending, item.options)
    except InputError as error:
        if format is None and type(error) is InputError:
            raise _TableError(error.cause, line=error.line) from None
        raise
    del data
    edges.notes[:0] = notes
    yield _finish(edges, item)


def _finish(edges: Edges, item: _Input) -> Outcome:
    if item.among_others and (reason := side_files.reason_by_content(item.file_name, edges)):
        return Skipped(item.source, reason)
    return build_network(edges, item.name, item.source, item.options)


def _read_archive(path: Path, kind: str, item: _Input) -> Iterator[Outcome]:
    with archives.open_archive(path, kind) as members:
        paths = {member.path for member in members}
        if "xl/workbook.xml" in paths:
            yield from _read_workbook(path, item)
            return
        if "[Content_Types].xml" in paths or "META-INF/manifest.xml" in paths:
            raise NoGraphError("it is an office document, but no .xlsx workbook; save the table as .xlsx or CSV")
        inner, pattern = _deeper(item), item.options.member
        if pattern:
            matching = [member for member in members if _matches(member.path, pattern)]
            # Without a match here, the pattern may mean something inside an inner archive or workbook.
            members = matching or [member for member in members if names.is_container(member.path)]
            if not members:
                raise InputError(f"no member matches --member {pattern!r}; it has {_some(sorted(paths))}")
            if matching:
                inner = replace(inner, options=replace(item.options, member=None))
        reasons = [
            None
            if pattern and not set(pattern) & set("*?")
            else side_files.reason_by_name(PurePosixPath(member.path), paths)
            for member in members
        ]
        item.budget.require(sum(m.size for m, reason in zip(members, reasons, strict=True) if m.expands and not reason))
        outcomes = (
            outcome
            for member, reason in zip(members, reasons, strict=True)
            for outcome in _read_member(member, reason, kind, inner, chosen=bool(pattern) and len(members) == 1)
        )
        candidates = sum(not side_files.reason_by_name(PurePosixPath(path), paths) for path in paths)
        yield from _as_whole(outcomes, item, may_merge=not pattern or candidates == 1)


def _some(items: list[str]) -> str:
    return ", ".join(items[:8]) + (", …" if len(items) > 8 else "")


def _matches(path: str, pattern: str) -> bool:
    return any(text == pattern or fnmatch.fnmatchcase(text, pattern) for text in (path, path.rpartition("/")[2]))


def _read_member(
    member: archives.Member, reason: str | None, kind: str, archive: _Input, chosen: bool
) -> Iterator[Outcome]:
    path = PurePosixPath(names.printable(member.path))
    source = f"{archive.source}/{path}"
    if reason or not member.open:
        yield Skipped(source, reason or "a link or device")
        return
    name = names.network_name(path.name)
    owner = archive.name if names.is_generic(path.parent.name) else path.parent.name
    if names.is_generic(name) and name != path.name:
        name = owner
    elif name.isdecimal():  # as in SNAP's ego networks
        name = f"{owner}-{name}"
    item = replace(archive, file_name=path.name, name=name, source=source, among_others=not chosen)
    opener = member.open

    def read() -> Iterator[Outcome]:
        with archives.spooled(opener, kind, item.budget if member.expands else None, item.options) as content:
            yield from _read(content, item)

    yield from _guarded(read(), item)


def _read_workbook(path: Path, item: _Input) -> Iterator[Outcome]:
    sheets = dict(xlsx.sheets(path, item.budget))
    pattern = item.options.member
    titles = [title for title in sheets if not pattern or _matches(title, pattern)]
    if not titles:
        raise InputError(
            f"no sheet matches --member {pattern!r}; it has {_some(list(sheets))}"
            if sheets
            else "the workbook is empty"
        )

    def read(title: str) -> Iterator[Outcome]:
        name = f"{item.name}-{title}" if len(sheets) > 1 else item.name
        sheet = replace(item, file_name=title, name=name, source=f"{item.source}/{title}", among_others=len(titles) > 1)
        if len(sheets) == 1:
            sheet = item
        elif sheet.among_others and (reason := side_files.reason_by_name(PurePosixPath(title))):
            return iter([Skipped(sheet.source, reason)])
        return _guarded((_finish(xlsx.read_sheet(text, item.options), sheet) for text in [sheets[title]]), sheet)

    if len(titles) == 1:
        yield from read(titles[0])
    else:
        yield from _as_whole((outcome for title in titles for outcome in read(title)), item, True, rename=True)


def _as_whole(outcomes: Iterable[Outcome], item: _Input, may_merge: bool, rename: bool = False) -> Iterator[Outcome]:
    """Give an archive's only graph the archive's own source. The first graph waits until a second one turns up."""
    held = None
    count = 0
    for outcome in outcomes:
        if not isinstance(outcome, Skipped):
            count += 1
            if held:
                yield held
                held = None
            if count == 1 and may_merge and isinstance(outcome, Network):
                held = outcome
                continue
        yield outcome
    if held:
        generic = rename or names.is_generic(names.network_name(held.source.rpartition("/")[2]))
        yield replace(held, source=item.source, name=item.name if generic else held.name)
    if not count:
        raise NoGraphError("it holds no graph; --member reads a member that was skipped")
