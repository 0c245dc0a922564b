"""From a file's bytes to UTF-8 with plain line ends."""

import codecs
import math
import re

from charset_normalizer import CharsetMatch, from_bytes
from charset_normalizer.utils import any_specified_encoding

from extval_db.errors import InputError
from extval_db.readers.limits import require_memory
from extval_db.support.hints import option

_UNICODE = ("ascii", "utf_8", "utf_16", "utf_32", "utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be")
# One or two for each script. Names say too little to tell the Latin code pages apart.
_CODE_PAGES = ("cp1252", "cp1251", "cp866", "cp932", "gb18030")
_HEAD_BYTES = 4096
_RECODING_FACTOR = 4
_SURROGATE = re.compile("[\ud800-\udfff]")
_FENCE = re.compile(rb"\s*```.*\n")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_OTHER_FILES = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP": "an image, not a graph",
    rb"%PDF-": "a PDF document, not a graph",
    rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18|\x1f\x9d": (
        "packed with 7-Zip, RAR, LZ4 or compress; unpack it first, or use gzip, bzip2, xz, Zstandard, zip or tar"
    ),
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office file; save it as .xlsx or CSV",
    rb"\x80[\x02-\x05]": "a Python pickle, which is not loaded because it can run code; save the graph as GraphML",
    rb"\x89HDF|ARROW1|FEA1": "an HDF5, Arrow or Feather file; save the edges as Parquet or CSV",
    rb"X\n\0\0\0|RD[XA]\d\n": "an R object; save the graph as GraphML, or its edges as CSV",
    rb"........DUCK|SQLite format 3": "a database, not a graph; export the table of edges as CSV or Parquet",
    rb"version https://git-lfs": "a Git LFS pointer, not the file itself; run git lfs pull",
}


def refuse_binary(head: bytes, encoding: str | None) -> None:
    """Raise if the first bytes of a file are not those of text."""
    for signature, what in _OTHER_FILES.items():
        if re.match(signature, head, re.DOTALL):
            raise InputError(f"it is {what}")
    if encoding or head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # the head may end in half a character
        return
    if _has_control_characters(head) and (_is_utf8(head) or _has_control_characters(_best_reading(head).output())):
        raise InputError("it is a binary file, not a graph in a known format")


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """Return the text as UTF-8 in which every line ends in LF or CRLF, and a note if its encoding was a guess."""
    notes = []
    is_plain = data.isascii() and b"\0" not in data[:_HEAD_BYTES]
    if not is_plain:
        require_memory(_RECODING_FACTOR * len(data))
    if encoding:
        data = _recode(data, encoding)
    elif not (is_plain or _is_utf8(data)):
        reading = _best_reading(data)
        data = reading.output()
        if reading.encoding not in _UNICODE:
            notes.append(f"not UTF-8, so read as {reading.encoding} ({option('encoding')} chooses another)")
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    if data.endswith((b"\x1a", b"\0", b"\x1a\n", b"\x1a\r\n")):  # the end-of-file mark of DOS, or padding
        data = data.rstrip(b"\r\n").rstrip(b"\x1a\0")
    zero = data.find(b"\0")
    if zero >= 0:
        raise InputError("there is binary data in the text, so the file is damaged", line=line_at(data, zero))
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    fence = _FENCE.match(data)
    if fence and data.rstrip().endswith(b"\n```"):  # pasted from Markdown
        data = b"\n" * fence[0].count(b"\n") + data.rstrip()[fence.end() : -3]
    return data, notes


def printable(text: str) -> str:
    """Spell out what could be neither stored nor printed: a file name's bytes that are not UTF-8, or half a pair.

    >>> print(printable("caf\\udce9 \\ud83d"))
    caf\\xe9 \\ud83d
    """

    def spell(found: re.Match[str]) -> str:
        point = ord(found[0])
        return f"\\x{point - 0xDC00:02x}" if 0xDC80 <= point <= 0xDCFF else f"\\u{point:04x}"

    return _SURROGATE.sub(spell, text)


def line_at(data: bytes, offset: int) -> int:
    return data.count(b"\n", 0, offset) + 1


def _has_control_characters(head: bytes) -> bool:
    return bool(_CONTROL.search(head.rstrip(b"\0") or head))  # zeros at the end are padding


def _is_utf8(data: bytes) -> bool:
    """Such text is left as it is. charset-normalizer would take labels such as TNF-α for Japanese."""
    if b"\0" in data[:_HEAD_BYTES].rstrip(b"\0"):  # UTF-16 and UTF-32 can be valid UTF-8 too
        return False
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _best_reading(data: bytes) -> CharsetMatch:
    """Labels are no prose, so no reading is dropped for looking like a mess. Code page 866 reads any bytes."""
    declared = any_specified_encoding(data)  # as by an XML declaration
    encodings = [*_UNICODE, *_CODE_PAGES] if declared is None or declared in _UNICODE else [declared]
    reading = from_bytes(data, cp_isolation=encodings, threshold=math.inf, preemptive_behaviour=False).best()
    if reading is None:
        raise InputError(f"the text is not valid {declared}, as it says; name its encoding with {option('encoding')}")
    return reading


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        text = data.decode(encoding)
        return data if encoding == "utf-8" else text.encode()
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].decode(encoding, "replace").count("\n") + 1
        cause = f"the text is not valid {encoding}; name its encoding with {option('encoding')}"
        raise InputError(cause, line=line) from None
