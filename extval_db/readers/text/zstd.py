"""Zstandard as a stream that, like gzip's, tells when its data ends early."""

import io
from typing import Any, BinaryIO

# Four bytes can stand for 128 KiB, so this bounds what one step unpacks to 32 MiB.
_STEP = 2**10


class _Frames(io.RawIOBase):
    """The library's own stream takes a cut file for a shorter one."""

    def __init__(self, packed: BinaryIO) -> None:
        import zstandard

        self._packed = packed
        self._error = zstandard.ZstdError
        self._decompressor = zstandard.ZstdDecompressor(max_window_size=2**31)
        self._frame = self._decompressor.decompressobj()
        self._unpacked = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._unpacked:
            piece = self._frame.unused_data if self._frame.eof else b""
            piece = piece or self._packed.read(_STEP)
            if self._frame.eof:
                if not piece:
                    return 0
                self._frame = self._decompressor.decompressobj()
            if not piece:
                raise EOFError
            try:
                self._unpacked = memoryview(self._frame.decompress(piece))
            except self._error as error:
                raise OSError(str(error)) from None
        size = min(len(buffer), len(self._unpacked))
        buffer[:size], self._unpacked = self._unpacked[:size], self._unpacked[size:]
        return size


def open_zstd(packed: BinaryIO) -> BinaryIO:
    return io.BufferedReader(_Frames(packed))
