"""All formats. Each module below `formats/` declares its own in `FORMATS`."""

import functools
from dataclasses import replace

from extval_db.errors import UsageError, unknown_name
from extval_db.readers.format import Format
from extval_db.readers.options import ReadOptions
from extval_db.support.discovery import declared
from extval_db.support.hints import option


@functools.cache
def formats() -> dict[str, Format]:
    found = [format for some in declared("extval_db.readers.formats", "FORMATS") for format in some]
    return {format.name: format for format in sorted(found, key=lambda format: format.name)}


def format_named(name: str) -> Format:
    for format in formats().values():
        if name.lower() in (format.name, *format.aliases):
            return format
    raise unknown_name("input format", name, formats())


def checked_options(options: object) -> ReadOptions:
    """Return the options with the format under its main name. An unknown format is refused."""
    if not isinstance(options, ReadOptions):
        raise UsageError(f"{option('options')} takes ReadOptions, not {type(options).__name__}.")
    if options.format is None:
        return options
    return replace(options, format=format_named(options.format).name)


def written_endings() -> dict[str, str]:
    """Return the ending of each format that can be written."""
    return {name: format.endings[0] for name, format in formats().items() if format.write}
