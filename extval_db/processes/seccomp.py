"""Have Linux tell another process of each file that this one, or anything it starts, opens, runs or changes.

A seccomp filter pauses those system calls until its listener has seen them. That needs no root, misses no process
however short its life, and works for static programs too. All other system calls run as ever.
"""

import contextlib
import ctypes
import os
import platform
import re
import select
import struct
import sys
from collections.abc import Callable
from dataclasses import dataclass

_OLDEST_KERNEL = (5, 5)  # the first that lets a paused call go on
_NO_NEW_PRIVILEGES, _SET_FILTER = 38, 1
_KEEP_SPECULATION, _NEW_LISTENER, _IGNORE_SIGNALS = 4, 8, 32  # flags of a filter; the last since Linux 5.19
_RECEIVE, _SEND, _SET_FLAGS = 0xC0502100, 0xC0182101, 0x40082104  # requests to a listener
_GO_ON, _WAKE_ON_SAME_CORE = 1, 1
_LOAD, _JUMP_IF_EQUAL, _JUMP_IF_SET, _RETURN = 0x20, 0x15, 0x45, 0x06  # instructions of a filter
_ALLOW, _NOTIFY = 0x7FFF0000, 0x7FC00000
_NUMBER_AT, _ARCHITECTURE_AT, _ARGUMENTS_AT = 0, 4, 16  # in what a filter sees
_NOTICE = struct.Struct("=QIIiIQ6Q")  # id, pid, flags, number of the call, architecture, address, arguments
_NO_NOTICE = bytes(_NOTICE.size)
_REPLY = struct.Struct("=QqiI")  # id, value, error, flags
_CURRENT_FOLDER = -100
_USUAL_PATH, _LONGEST_PATH = 256, 4096
NO_OPEN = 2**32  # a flag beyond those of `open`, for a call that neither reads nor writes a file's content


@dataclass(frozen=True)
class _Call:
    """Which arguments of a system call hold the path, the folder that it starts from, and the flags of `open`."""

    path: int
    folder: int | None = None
    flags: int | None = None
    implied_flags: int = os.O_RDONLY
    source: "_Call | None" = None  # a second path, which it changes too
    replaces_memory: bool = False


_OPEN, _OPEN_AT = _Call(0, flags=1), _Call(1, folder=0, flags=2)
_RUN, _RUN_AT = _Call(0, replaces_memory=True), _Call(1, folder=0, replaces_memory=True)
_CREATE = _Call(0, implied_flags=os.O_WRONLY | os.O_TRUNC)
_REPLACES = os.O_WRONLY | getattr(os, "O_NOFOLLOW", 0)  # the entry in its folder, and not what that leads to
_ALTER, _ALTER_AT = _Call(0, None, None, NO_OPEN | os.O_WRONLY), _Call(1, 0, None, NO_OPEN | os.O_WRONLY)
_ENTRY, _ENTRY_AT = _Call(0, None, None, NO_OPEN | _REPLACES), _Call(1, 0, None, NO_OPEN | _REPLACES)
_LINK, _LINK_AT = _Call(1, None, None, NO_OPEN | _REPLACES), _Call(3, 2, None, NO_OPEN | _REPLACES)
_SYMLINK_AT = _Call(2, 1, None, NO_OPEN | _REPLACES)
_RENAME, _RENAME_AT = _Call(1, None, None, _REPLACES, _ALTER), _Call(3, 2, None, _REPLACES, _ALTER_AT)


@dataclass(frozen=True)
class _Architecture:
    code: int
    seccomp: int  # the number of that system call
    calls: dict[int, _Call]


_ARCHITECTURES = {
    "x86_64": _Architecture(0xC000003E, 317, {
        2: _OPEN, 257: _OPEN_AT, 59: _RUN, 322: _RUN_AT, 82: _RENAME, 264: _RENAME_AT, 316: _RENAME_AT, 85: _CREATE,
        76: _ALTER, 90: _ALTER, 268: _ALTER_AT, 80: _ALTER,  # truncate, chmod, fchmodat, chdir
        83: _ENTRY, 84: _ENTRY, 87: _ENTRY, 258: _ENTRY_AT, 263: _ENTRY_AT,  # mkdir, rmdir, unlink, and their *at
        86: _LINK, 88: _LINK, 265: _LINK_AT, 266: _SYMLINK_AT,
    }),
    "aarch64": _Architecture(0xC00000B7, 277, {
        56: _OPEN_AT, 221: _RUN, 281: _RUN_AT, 38: _RENAME_AT, 276: _RENAME_AT,
        45: _ALTER, 53: _ALTER_AT, 49: _ALTER, 34: _ENTRY_AT, 35: _ENTRY_AT, 37: _LINK_AT, 36: _SYMLINK_AT,
    }),
}  # fmt: skip


def install_filter() -> int | None:
    """Filter this thread and all that it starts, for good. Returns the listener, or None where there can be none."""
    architecture = _ARCHITECTURES.get(platform.machine())
    kernel = tuple(map(int, re.findall(r"\d+", platform.release())[:2]))
    if sys.platform != "linux" or architecture is None or kernel < _OLDEST_KERNEL or sys.maxsize < 2**32:
        return None
    steps = _filter(architecture)
    code = ctypes.create_string_buffer(b"".join(struct.pack("=HBBI", *step) for step in steps))
    program = struct.pack("@HP", len(steps), ctypes.addressof(code))
    libc = ctypes.CDLL(None)
    libc.prctl(*map(ctypes.c_long, (_NO_NEW_PRIVILEGES, 1, 0, 0, 0)))
    for flags in (_KEEP_SPECULATION | _NEW_LISTENER | _IGNORE_SIGNALS, _KEEP_SPECULATION | _NEW_LISTENER):
        listener: int = libc.syscall(*map(ctypes.c_long, (architecture.seccomp, _SET_FILTER, flags)), program)
        if listener >= 0:
            return listener
    return None


def _filter(architecture: _Architecture) -> list[tuple[int, int, int, int]]:
    """Each step is an instruction, the steps to skip if its test holds and if it does not, and its operand."""
    allow, notify = (_RETURN, 0, 0, _ALLOW), (_RETURN, 0, 0, _NOTIFY)
    steps = [
        (_LOAD, 0, 0, _ARCHITECTURE_AT),
        (_JUMP_IF_EQUAL, 1, 0, architecture.code),
        allow,
        (_LOAD, 0, 0, _NUMBER_AT),
    ]
    for number, call in architecture.calls.items():
        answer = [notify]
        if call.flags is not None:
            is_folder = (_JUMP_IF_SET, 0, 1, os.O_DIRECTORY)
            answer = [(_LOAD, 0, 0, _ARGUMENTS_AT + 8 * call.flags), is_folder, allow, notify]
        steps += [(_JUMP_IF_EQUAL, 0, len(answer), number), *answer]
    return [*steps, allow]


def listen(listener: int, wants: Callable[[int], bool], tell: Callable[[bytes, int], None]) -> None:
    """Let each paused call go on. If it `wants` that thread, first `tell` the absolute path and the flags of `open`."""
    import fcntl

    calls = _ARCHITECTURES[platform.machine()].calls
    with contextlib.suppress(OSError):  # since Linux 6.6
        fcntl.ioctl(listener, _SET_FLAGS, _WAKE_ON_SAME_CORE)
    hangup = select.poll()
    hangup.register(listener, select.POLLHUP)
    paths = _PathReader()
    while True:
        # A program waits for each round, so this spares even the time of `contextlib.suppress`.
        try:
            notice_id, pid, _, number, _, _, *arguments = _NOTICE.unpack(fcntl.ioctl(listener, _RECEIVE, _NO_NOTICE))
            try:
                call = calls[number]
                if wants(pid):
                    if call.source:
                        tell(paths.read(pid, call.source, arguments), call.source.implied_flags)
                    flags = call.implied_flags if call.flags is None else arguments[call.flags] % NO_OPEN
                    tell(paths.read(pid, call, arguments), flags)
                if call.replaces_memory:
                    paths.close()
            finally:
                fcntl.ioctl(listener, _SEND, _REPLY.pack(notice_id, 0, 0, _GO_ON))
        except (OSError, OverflowError):  # the caller gave a wrong address, or was killed, and may have been the last
            paths.close()
            if hangup.poll(0):
                return


class _PathReader:
    """It keeps the memory of the last caller open, which most often is the next one too."""

    def __init__(self) -> None:
        self._pid = self._memory = 0

    def read(self, pid: int, call: _Call, arguments: list[int]) -> bytes:
        address = arguments[call.path]
        start = os.pread(self._memory, _USUAL_PATH, address) if pid == self._pid else b""
        if b"\0" not in start:
            self.close()
            self._memory, self._pid = os.open(b"/proc/%d/mem" % pid, os.O_RDONLY), pid
            start = os.pread(self._memory, _LONGEST_PATH, address)
        path = start.partition(b"\0")[0]
        if path.startswith(b"/"):
            return path
        folder = _CURRENT_FOLDER if call.folder is None else ctypes.c_int(arguments[call.folder]).value
        link = b"/proc/%d/cwd" % pid if folder == _CURRENT_FOLDER else b"/proc/%d/fd/%d" % (pid, folder)
        above = os.readlink(link)  # noqa: PTH115 (the program waits, and Path is slow)
        return above + b"/" + path if path else above

    def close(self) -> None:
        if self._pid:
            os.close(self._memory)
            self._pid = 0
