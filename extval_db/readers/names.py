"""A network's name, from the name of its file."""

import re
from pathlib import PurePath

_PACKING = re.compile(r"(?i)(?<=.)\.(gz|gzip|bz2|xz|lzma|zip|tar|tgz|tbz2?|txz)$")
_FORMAT = re.compile(
    r"(?i)(?<=.)\.(txt|text|dat|csv|tsv|tab|ssv|psv|edges?|edgelist|el|wel|ncol|sif|adj|adjlist|konect|mtx|mm|graph|metis"
    r"|chaco|gr|col|clq|dimacs|pace|net|paj|pajek|gml|graphml|graphmlz|gexf|xgmml|gxl|xml|json|jsonl|ndjson|cyjs|g6|s6|d6"
    r"|graph6|sparse6|mat|rb|hb|[rcpi][suhzr]a|parquet|pq|xlsx|xlsm)$"
)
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
    name = _FORMAT.sub("", unpacked_name(file_name))
    name = re.sub(r"(?i)(?<=.)\.(edges|edgelist)$", "", name)
    name = re.sub(r"^(out|download\.tsv)\.(?=.)", "", name)
    return printable(name)


def printable(text: str) -> str:
    """Spell out the bytes of a file name that are not UTF-8, which could be neither stored nor printed."""
    return text.encode(errors="surrogateescape").decode(errors="backslashreplace")


def is_generic(name: str) -> bool:
    return bool(_GENERIC.fullmatch(name))


def is_container(file_name: str) -> bool:
    return bool(re.search(r"(?i)\.(zip|tar(\.\w+)?|t[gx]z|tbz2?|xlsx|mat)$", file_name))
