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

from extval_db.errors import InputError, UsageError
from extval_db.readers import names, recognition, side_files
from extval_db.readers.folders import is_hidden, list_files
from extval_db.readers.format import Content, Format
from extval_db.readers.limits import Budget, LimitError, memory_for_text, require_memory
from extval_db.readers.network import Edges, NoGraphError, build_network
from extval_db.readers.options import ReadOptions
from extval_db.readers.outcomes import Network, Outcome, Refused, Skipped
from extval_db.readers.registry import checked_options, format_named
from extval_db.readers.text import archives, decoding
from extval_db.support.hints import option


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


def outcomes_of_path(path: str | os.PathLike[str], options: ReadOptions) -> Iterator[Outcome]:
    options = checked_options(options)
    if str(path) == "-" or not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises without permission)
        yield from outcomes_of_file(path, options, in_folder=False)
        return
    files = list_files(path)
    if not files:
        yield Skipped(_source(path), "the folder has no files")
    for file in files:
        yield from outcomes_of_file(file, options, in_folder=True)


def outcomes_of_file(path: str | os.PathLike[str], options: ReadOptions, in_folder: bool) -> Iterator[Outcome]:
    options = checked_options(options)
    is_stdin = str(path) == "-" and not in_folder
    file = Path("stdin" if is_stdin else path)
    source = "-" if is_stdin else _source(file)
    item = _Input(file.name, names.network_name(file.name), source, options, Budget(options.limits), in_folder)
    reason = "a hidden file or folder" if is_hidden(file) else side_files.reason_by_name(PurePosixPath(file.name))
    if in_folder and reason:
        yield Skipped(source, reason)
    else:
        yield from _guarded(_read_outermost(None if is_stdin else file, item), item)


def only_graph(path: str | os.PathLike[str], options: ReadOptions) -> Network:
    """Return the one graph at `path`, or raise InputError."""
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"A graph is read from a path, not from {type(path).__name__}.")
    found = None
    for outcome in outcomes_of_path(path, options):
        if isinstance(outcome, Refused):
            raise InputError(outcome.reason, source=outcome.source)
        if isinstance(outcome, Network):
            if found:
                cause = f"it holds several graphs ({found.name}, {outcome.name}, …)"
                raise InputError(f"{cause}; name one file, or pass {option('member')}", source=str(path))
            found = outcome
    if not found:
        raise InputError("it holds no graph", source=str(path))
    return found


def _source(path: str | os.PathLike[str]) -> str:
    return decoding.printable(os.path.abspath(path))  # noqa: PTH100 (links keep the name that the user gave them)


def _guarded(outcomes: Iterator[Outcome], item: _Input) -> Iterator[Outcome]:
    try:
        yield from outcomes
    except InputError as error:
        if item.depth and item.budget.left < 0:
            raise  # the whole archive is over its limit
        no_graph = isinstance(error, NoGraphError) or (
            side_files.is_named_like_vertex_data(item.file_name) and isinstance(error, recognition.TableError)
        )
        reason = decoding.printable(str(error))
        if item.among_others and no_graph:
            yield Skipped(item.source, reason)
        else:
            yield Refused(item.source, reason, may_pass=isinstance(error, LimitError))
    except FileNotFoundError:
        yield Refused(item.source, "there is no such file or folder", may_pass=True)
    except OSError as error:
        yield Refused(item.source, f"it cannot be read: {error.strerror or error}", may_pass=True)
    except MemoryError:
        yield Refused(item.source, "there is not enough memory to read it", may_pass=True)
    except Exception as error:  # whatever one file sets off, the others are still read
        reason = decoding.printable(f"its reader failed: {type(error).__name__}: {error}")
        yield Refused(item.source, reason, may_pass=True)


def _read_outermost(path: Path | None, item: _Input) -> Iterator[Outcome]:
    mode = path.stat().st_mode if path else 0
    if path and side_files.is_ogb_edges(path):
        for counts in filter(Path.is_file, map(path.with_name, side_files.OGB_COUNTS)):
            with counts.open("rb") as stream:
                side_files.refuse_many_graphs(stream)
    if path and (stat.S_ISREG(mode) or stat.S_ISDIR(mode)):
        yield from _read(path, item)
    elif item.among_others:
        yield Skipped(item.source, "not a regular file")
    else:  # a pipe can be read only once
        opener = functools.partial(path.open, "rb") if path else lambda: contextlib.nullcontext(sys.stdin.buffer)
        with archives.spooled(opener, "input", None, item.options) as copy:
            yield from _read(copy, item)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(archives.HEAD_BYTES)


def _deeper(item: _Input) -> _Input:
    limit = item.options.limits.archive_depth
    if item.depth >= limit:
        cause = f"it is packed in more layers than the limit of {limit}"
        raise LimitError(f"{cause}; raise it with {option('archive_depth')}")
    return replace(item, depth=item.depth + 1)


def _read(path: Path, item: _Input) -> Iterator[Outcome]:
    head, options = _head(path), item.options
    kind = archives.packing(head)
    asked = format_named(options.format) if options.format else None
    if kind in archives.COMPRESSIONS:
        inner = _deeper(item)
        with archives.decompressed(path, kind, item.budget, options) as content:
            yield from _read(content, item if archives.packing(_head(content)) == "tar" else inner)
    elif kind:
        yield from _read_archive(path, kind, item)
    elif format := recognition.binary_format(head):
        yield from _read_binary(path, format, item)
    elif asked and asked.is_binary:
        yield from _read_binary(path, asked, item)
    else:
        decoding.refuse_binary(head, options.encoding)
        require_memory(memory_for_text(path.stat().st_size, head))
        yield from _read_text(path, asked, item)


def _read_binary(path: Path, format: Format, item: _Input) -> Iterator[Outcome]:
    content = Content(path, names.ending(item.file_name), item.options, item.budget)
    if format.parts and (parts := format.parts(content)):
        yield from _read_parts(parts, format, content, item)
    else:
        yield _finish(format.read(content), item)


def _read_text(path: Path, asked: Format | None, item: _Input) -> Iterator[Outcome]:
    data, notes = decoding.to_utf8(path.read_bytes(), item.options.encoding)
    if not data or data.isspace():
        raise InputError("the file is empty")
    content = Content(path, names.ending(item.file_name), item.options, item.budget, data)
    format = asked or recognition.declared_format(content)
    if format and format.parts and (parts := format.parts(content)):
        yield from _read_parts(parts, format, content, item)
        return
    edges = recognition.read_as(format, content) if format else recognition.read_undeclared(content)
    del data, content  # normalising needs the memory
    edges.notes[:0] = notes
    yield _finish(edges, item)


def _finish(edges: Edges, item: _Input) -> Outcome:
    if item.among_others and (reason := side_files.reason_by_content(item.file_name, edges)):
        return Skipped(item.source, reason)
    may_be_text = item.among_others and edges.guessed and bool(edges.texts)
    network = build_network(edges, item.name, item.source, item.options)
    if may_be_text and network.graph.m == 1 and network.labels.dtype == object:
        return Skipped(item.source, "lines of text that would give a single edge, as a log does")
    return network


def _read_archive(path: Path, kind: str, item: _Input) -> Iterator[Outcome]:
    with archives.open_archive(path, kind) as members:
        paths = {member.path for member in members}
        if kind == "zip" and (format := recognition.zipped_format(paths)):
            yield from _read_binary(path, format, item)
            return
        if any(path.endswith("/data.pkl") for path in paths):
            raise InputError("it is a PyTorch pickle, which can run code; save the edge_index with numpy.save")
        if "[Content_Types].xml" in paths or "META-INF/manifest.xml" in paths:
            raise NoGraphError("it is an office document, but no .xlsx workbook; save the table as .xlsx or CSV")
        for member in members:
            if PurePosixPath(member.path).name in side_files.OGB_COUNTS and member.open and not item.options.member:
                with member.open() as stream:
                    side_files.refuse_many_graphs(stream)
        inner, pattern = _deeper(item), item.options.member
        if pattern:
            matching = [member for member in members if _matches(member.path, pattern)]
            # Without a match here, the pattern may mean something inside an inner archive or workbook.
            members = matching or [member for member in members if names.is_container(member.path)]
            if not members:
                raise InputError(f"no member matches {option('member', pattern)}; it has {_some(sorted(paths))}")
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
    path = PurePosixPath(decoding.printable(member.path))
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
        budget = item.budget if member.expands else None
        with archives.spooled(opener, kind, budget, item.options, lambda size: max(size, member.size)) as content:
            yield from _read(content, item)

    yield from _guarded(read(), item)


def _read_parts(parts: dict[str, bytes], format: Format, content: Content, item: _Input) -> Iterator[Outcome]:
    """Read the sheets of a workbook, or the like."""
    pattern = item.options.member
    titles = [title for title in parts if not pattern or _matches(title, pattern)]
    if not titles:
        raise InputError(f"no part matches {option('member', pattern)}; it has {_some(list(parts))}")

    def outcome(title: str, part: _Input) -> Iterator[Outcome]:
        if part.among_others and len(parts) > 1 and (reason := side_files.reason_by_name(PurePosixPath(title))):
            yield Skipped(part.source, reason)
        else:
            yield _finish(format.read(replace(content, data=parts[title])), part)

    def read(title: str) -> Iterator[Outcome]:
        name, source = f"{item.name}-{title}", f"{item.source}/{title}"
        part = replace(item, file_name=title, name=name, source=source, among_others=len(titles) > 1)
        part = part if len(parts) > 1 else item
        return _guarded(outcome(title, part), part)

    if len(titles) == 1:
        yield from read(titles[0])
    else:
        yield from _as_whole((one for title in titles for one in read(title)), item, True, rename=True)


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
        raise NoGraphError(f"it holds no graph; {option('member')} reads a member that was skipped")
