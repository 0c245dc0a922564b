"""Recover from a kill that cut one of DuckDB's writes short.

DuckDB keeps its metadata in blocks of many slots. At a checkpoint it fills free slots and writes the whole block over
the old one, checksum first. If that write stops midway, the slots in use are as they were, but the checksum is wrong.
"""

import re
from pathlib import Path

_MISMATCH = re.compile(r"computed checksum (\d+) does not match stored checksum (\d+) in block at location (\d+)")
_FIRST_BLOCK = 3 * 4096  # after the file's three headers


def mend_torn_block(path: Path, message: str) -> bool:
    """Correct the checksum that keeps the file from opening, and say whether it is worth trying again.

    A checkpoint ends by removing the write-ahead log. Without that log, the damage has another cause.
    """
    found = _MISMATCH.search(message)
    if not found or not Path(f"{path}.wal").exists():
        return False
    computed, stored, location = map(int, found.groups())
    if location < _FIRST_BLOCK:
        return False
    try:
        with path.open("r+b") as file:
            file.seek(location)
            if int.from_bytes(file.read(8), "little") == stored:  # else another process was quicker
                file.seek(location)
                file.write(computed.to_bytes(8, "little"))
    except OSError:
        return False
    return True
