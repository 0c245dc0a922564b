"""From a file's bytes to UTF-8 with plain line ends."""

import codecs
import re

from extval_db.errors import InputError
from extval_db.readers.limits import require_memory
from extval_db.support.hints import option

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]+)")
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


def wide_encoding(head: bytes) -> str | None:
    """Return the encoding that a byte-order mark or the pattern of zero bytes shows."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    head = head[:4096]
    if b"\0" in head and len(head) >= 4:
        for encoding, breaks in [("utf-32-le", b"\n\0\0\0"), ("utf-32-be", b"\0\0\0\n")]:
            text = head.decode(encoding, "replace")
            if breaks in head and text.count("\ufffd") <= 1 and not _CONTROL.search(text.encode()):
                return encoding
        even, odd = head[0::2].count(0), head[1::2].count(0)
        encoding = "utf-16-le" if odd > even else "utf-16-be"
        if max(even, odd) > len(head) / 20 and not _CONTROL.search(head.decode(encoding, "replace").encode()):
            return encoding
    return None


def refuse_binary(head: bytes, encoding: str | None) -> None:
    """Raise if the first bytes of a file are not those of text."""
    for signature, what in _OTHER_FILES.items():
        if re.match(signature, head, re.DOTALL):
            raise InputError(f"it is {what}")
    if not encoding and not wide_encoding(head) and _CONTROL.search(head[:4096].rstrip(b"\0") or head):
        raise InputError("it is a binary file, not a graph in a known format")


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """Return the text as UTF-8 in which every line ends in LF or CRLF, and a note if its encoding was a guess."""
    notes = []
    if not data.isascii() or b"\0" in data[:4096]:
        require_memory(_RECODING_FACTOR * len(data))
    marked = wide_encoding(data) if not encoding or data.startswith(tuple(_BYTE_ORDER_MARKS)) else None
    if chosen := marked or encoding:
        data = _recode(data, chosen)
    elif not data.isascii():
        declared = _declared_encoding(data)
        try:
            data = _recode(data, declared or "utf-8")
        except InputError:
            data = _recode_legacy(data)
            notes.append(f"not UTF-8, so read as Windows-1252 ({option('encoding')} chooses another)")
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    if data.endswith((b"\x1a", b"\0", b"\x1a\n", b"\x1a\r\n")):  # the end-of-file mark of DOS, or padding
        data = data.rstrip(b"\r\n").rstrip(b"\x1a\0")
    if (zero := data.find(b"\0")) >= 0:
        raise InputError("there is binary data in the text, so the file is damaged", line=line_at(data, zero))
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (fence := _FENCE.match(data)) and data.rstrip().endswith(b"\n```"):  # pasted from Markdown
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


def _declared_encoding(data: bytes) -> str | None:
    if match := _XML_ENCODING.match(data):
        try:
            # A declaration that is legible as ASCII cannot be right about a wide encoding.
            return match[1].decode() if "<".encode(match[1].decode()) == b"<" else None
        except (LookupError, ValueError):
            pass
    return None


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        text = data.decode(encoding)
        return data if encoding == "utf-8" else text.encode()
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].decode(encoding, "replace").count("\n") + 1
        cause = f"the text is not valid {encoding}; name its encoding with {option('encoding')}"
        raise InputError(cause, line=line) from None


def _recode_legacy(data: bytes) -> bytes:
    # Only the invalid bytes, so that a label stays one vertex in a file pasted together from UTF-8 and Windows text.
    characters = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
    return data.decode(errors="surrogateescape").translate(characters).encode()
