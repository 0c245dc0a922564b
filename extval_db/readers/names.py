"""A network's name, from the name of its file."""

import re
from pathlib import PurePath

from extval_db.readers.registry import formats
from extval_db.readers.text.decoding import printable

_PACKING = re.compile(r"(?i)(?<=.)\.(gz|gzip|bz2|xz|lzma|zst|zstd|tzst|zip|tar|tgz|tbz2?|txz)$")
_GENERIC = re.compile(r"(?i)edges?|edge[ _-]?list|links|arcs|graph|network|data|matrix|adjacency|out|sheet ?\d*|")


def unpacked_name(file_name: str) -> str:
    while _PACKING.search(file_name):
        file_name = _PACKING.sub("", file_name)
    return file_name


def ending(file_name: str) -> str:
    return PurePath(unpacked_name(file_name)).suffix.lower()


def network_name(file_name: str) -> str:
    """Drop the endings of packing and format, and KONECT's prefix.

    >>> [network_name(name) for name in ("inithx.i.1.col", "out.arenas-email", "girg_b2.1.txt.gz", "out.csv")]
    ['inithx.i.1', 'arenas-email', 'girg_b2.1', 'out']
    """
    name = unpacked_name(file_name)
    if any(ending(name) in format.endings for format in formats().values()):
        name = name.rpartition(".")[0]
    name = re.sub(r"(?i)(?<=.)\.(edges|edgelist)$", "", name)
    name = re.sub(r"^(out|download\.tsv)\.(?=.)", "", name)
    return printable(name)


def is_generic(name: str) -> bool:
    return bool(_GENERIC.fullmatch(name))


def is_container(file_name: str) -> bool:
    return bool(re.search(r"(?i)\.(zip|tar(\.\w+)?|t[gx]z|tbz2?|xlsx|mat|npz|tzst)$", file_name))
