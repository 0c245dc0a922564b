"""All formats. Each module below `formats/` declares its own in `FORMATS`."""

from extval_db.readers.options import INPUT_FORMATS


def formats() -> dict[str, None]:
    return dict.fromkeys(INPUT_FORMATS)


def writable_names() -> list[str]:
    return ["edgelist", "mtx", "metis", "graphml", "dimacs", "pace"]
