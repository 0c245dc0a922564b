"""Temporary files carry their owner in their name, so that those of a killed process can be removed later."""

import contextlib
import os
import re
import shutil
import socket
import uuid
import zlib
from pathlib import Path


def _machine() -> str:
    # Containers can share a host name and a folder, but not their process numbers.
    numbering = Path("/proc/self/ns/pid")
    return f"{zlib.crc32(f'{socket.gethostname()}{numbering.exists() and numbering.stat().st_ino}'.encode()):08x}"


def owned_name(prefix: str, suffix: str = "") -> str:
    return f"{prefix}{_machine()}-{os.getpid()}-{uuid.uuid4().hex[:12]}{suffix}"


def remove_abandoned(folder: Path, prefix: str, suffix: str = "") -> None:
    """Remove what processes of this machine named with `owned_name`, if they have ended."""
    pattern = re.compile(rf"{re.escape(prefix)}{_machine()}-(\d{{1,9}})-[0-9a-f]{{12}}{re.escape(suffix)}(\.wal)?")
    with contextlib.suppress(OSError):
        for path in list(folder.iterdir()):
            if owner := pattern.fullmatch(path.name):
                import psutil

                if psutil.pid_exists(int(owner[1])):
                    continue
                if path.is_dir():
                    shutil.rmtree(path, ignore_errors=True)
                else:
                    path.unlink(missing_ok=True)
