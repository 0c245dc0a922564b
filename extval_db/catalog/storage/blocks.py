"""DuckDB's file as bytes: which blocks are in use, and whether each matches its checksum.

The file has three headers and then blocks of one size, each of which begins with its checksum. The second and third
header take turns in describing the latest checkpoint. Metadata lies in blocks of 64 slots, chained by pointers.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, NamedTuple

from extval_db.catalog.sqltext import Connection
from extval_db.catalog.storage.failures import CUT_SHORT, CatalogDamaged

HEADER_SIZE = 4096
FIRST_BLOCK = 3 * HEADER_SIZE
_SLOTS = 64
_NO_POINTER = 2**64 - 1
_MULTIPLIER = 0xBF58476D1CE4E5B9


class Checkpoint(NamedTuple):
    number: int
    catalog: int
    free_list: int
    block_count: int
    block_size: int

    @classmethod
    def of(cls, header: bytes) -> "Checkpoint":
        return cls(*struct.unpack_from("<5Q", header, 8))

    def offset(self, block: int) -> int:
        return FIRST_BLOCK + block * self.block_size

    @property
    def slot_size(self) -> int:
        return (self.block_size - 8) // _SLOTS // 8 * 8


@dataclass
class Layout:
    """What the headers and the free list say. Blocks are numbered from 0."""

    bad_headers: list[int]
    checkpoint: Checkpoint | None = None
    used: list[int] = field(default_factory=list)
    free_slots: dict[int, int] = field(default_factory=dict)  # of each metadata block, as a bit mask
    missing: list[int] = field(default_factory=list)  # used, but beyond the end of the file
    bad: list[int] = field(default_factory=list)  # of those that were verified

    @property
    def is_whole(self) -> bool:
        return not (self.bad_headers or self.missing or self.bad)


def checksum(block: bytes) -> bytes:
    """Return the eight bytes that a header or a block should begin with."""
    import numpy as np

    words = np.frombuffer(block, "<u8", offset=8) * np.uint64(_MULTIPLIER)
    return (5381 ^ int(np.bitwise_xor.reduce(words))).to_bytes(8, "little")


def is_sound(block: bytes, size: int = HEADER_SIZE) -> bool:
    return len(block) == size and block[:8] == checksum(block)


def scan(path: Path, *, data: bool = True) -> Layout:
    """Verify the headers, the metadata and, with `data`, all other blocks in use."""
    with path.open("rb") as file:
        headers = [read_at(file, number * HEADER_SIZE, HEADER_SIZE) for number in range(3)]
        layout = Layout([number for number, header in enumerate(headers) if not is_sound(header)])
        checkpoints = [Checkpoint.of(headers[number]) for number in (1, 2) if number not in layout.bad_headers]
        if not checkpoints:
            return layout
        checkpoint = layout.checkpoint = max(checkpoints)
        try:
            free, layout.free_slots = _free_list(file, checkpoint)
        except (ValueError, struct.error):  # it is damaged itself, so any block may be in use
            free = set()
        layout.used = [block for block in range(checkpoint.block_count) if block not in free]
        size = path.stat().st_size
        for block in layout.used:
            if checkpoint.offset(block + 1) > size:
                layout.missing.append(block)
            elif data or block in layout.free_slots:
                content = read_at(file, checkpoint.offset(block), checkpoint.block_size)
                if not is_sound(content, checkpoint.block_size):
                    layout.bad.append(block)
    return layout


def read_at(file: IO[bytes], offset: int, size: int) -> bytes:
    """Return nothing where the disk cannot read."""
    try:
        file.seek(offset)
        return file.read(size)
    except OSError:
        return b""


def require_whole(layout: Layout, path: Path) -> None:
    if not layout.is_whole:
        raise CatalogDamaged(CUT_SHORT if layout.missing else "a part of it does not match its checksum", path)


def require_whole_blocks(path: Path) -> None:
    require_whole(scan(path), path)


def require_whole_length(connection: Connection, path: Path) -> None:
    query = "SELECT total_blocks * block_size FROM pragma_database_size() WHERE database_name = current_database()"
    [(size,)] = connection.execute(query).fetchall()
    if path.stat().st_size < FIRST_BLOCK + size and not _lacks_only_free_blocks(path):
        require_whole(scan(path, data=False), path)


def _lacks_only_free_blocks(path: Path) -> bool:
    """That is common and harmless. DuckDB verified what is read here when it opened the file, so numpy is spared."""
    with path.open("rb") as file:
        try:
            checkpoint = max(Checkpoint.of(read_at(file, number * HEADER_SIZE, HEADER_SIZE)) for number in (1, 2))
            free, _ = _free_list(file, checkpoint)
        except (ValueError, struct.error):
            return False
    present = (path.stat().st_size - FIRST_BLOCK) // checkpoint.block_size
    return free.issuperset(range(present, checkpoint.block_count))


def single_byte_repairs(block: bytes, checkpoint: Checkpoint, free_slots: int) -> dict[int, int]:
    """Return the changes of one byte in the slots in use that make a metadata block fit its checksum, by offset."""
    import numpy as np

    difference = int.from_bytes(block[:8], "little") ^ int.from_bytes(checksum(block), "little")
    slot_in_use = [not free_slots & (1 << slot) for slot in range(_SLOTS)]
    in_use = np.repeat(slot_in_use, checkpoint.slot_size // 8)
    words = np.frombuffer(block, "<u8", len(in_use), offset=8)[in_use]
    # The checksum is an XOR of the words times an odd number, so each word has one value that would fit.
    inverse = np.uint64(pow(_MULTIPLIER, -1, 2**64))
    fitting = (words * np.uint64(_MULTIPLIER) ^ np.uint64(difference)) * inverse
    changed = (words ^ fitting).view(np.uint8).reshape(-1, 8) != 0
    word, byte = np.nonzero(changed & (changed.sum(axis=1, keepdims=True) == 1))
    offsets = 8 + 8 * np.flatnonzero(in_use)[word] + byte
    return dict(zip(offsets.tolist(), fitting.view(np.uint8)[8 * word + byte].tolist(), strict=True))


def _free_list(file: IO[bytes], checkpoint: Checkpoint) -> tuple[set[int], dict[int, int]]:
    """Return the free blocks, and the free slots of each metadata block."""
    if checkpoint.free_list == _NO_POINTER:
        return set(), {}
    slots, stream = _chain(file, checkpoint, checkpoint.free_list), bytearray()

    def take(size: int) -> bytes:
        while len(stream) < size:
            stream.extend(next(slots))
        taken = bytes(stream[:size])
        del stream[:size]
        return taken

    def entries(form: str) -> list[tuple[int, ...]]:
        count = int.from_bytes(take(8), "little")
        found = list(struct.iter_unpack(form, take(min(count, checkpoint.block_count) * struct.calcsize(form))))
        if count > checkpoint.block_count or any(entry[0] >= checkpoint.block_count for entry in found):
            raise ValueError("the free list names blocks that do not exist")
        return found

    free = {entry[0] for entry in entries("<Q")}
    entries("<QI")  # blocks that several columns share
    metadata = {entry[0]: entry[1] for entry in entries("<QQ")}
    if _block_of(checkpoint.free_list) not in metadata or free & metadata.keys():
        raise ValueError("the free list contradicts itself")
    return free, metadata


def _chain(file: IO[bytes], checkpoint: Checkpoint, pointer: int) -> Iterator[bytes]:
    while _block_of(pointer) < checkpoint.block_count:
        start = checkpoint.offset(_block_of(pointer)) + 8 + (pointer >> 56) * checkpoint.slot_size
        slot = read_at(file, start, checkpoint.slot_size)
        [pointer] = struct.unpack_from("<Q", slot)
        yield slot[8:] or bytes(1)
    raise ValueError("the chain of slots ends early")


def _block_of(pointer: int) -> int:
    return pointer & (2**56 - 1)
