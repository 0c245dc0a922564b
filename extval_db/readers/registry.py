"""All formats. Each module below `formats/` declares its own in `FORMATS`."""

import functools

from extval_db.errors import unknown_name
from extval_db.readers.format import Format
from extval_db.support.discovery import declared


@functools.cache
def formats() -> dict[str, Format]:
    found = [format for some in declared("extval_db.readers.formats", "FORMATS") for format in some]
    return {format.name: format for format in sorted(found, key=lambda format: format.name)}


def format_named(name: str) -> Format:
    for format in formats().values():
        if name.lower() in (format.name, *format.aliases):
            return format
    raise unknown_name("input format", name, formats())


def written_endings() -> dict[str, str]:
    """Return the ending of each format that can be written."""
    return {name: format.endings[0] for name, format in formats().items() if format.write}
