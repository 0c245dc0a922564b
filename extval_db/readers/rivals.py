"""The refusal of a file that could mean more than one graph."""

from collections.abc import Mapping
from typing import Any

from extval_db.errors import InputError
from extval_db.support.hints import option

# What the file would be, and the fields of `ReadOptions` that read it so.
Reading = tuple[str, Mapping[str, Any]]


def spelled(options: Mapping[str, Any]) -> str:
    """Name fields of `ReadOptions` as the caller would type them."""
    # A bare `format` would be taken for the format of the output.
    return " ".join(option("options.format" if key == "format" else key, value) for key, value in options.items())


class AmbiguousError(InputError):
    """Says what speaks against the usual reading, and how to ask for each reading. The likeliest comes first."""

    def __init__(self, doubt: str, *readings: Reading, line: int | None = None) -> None:
        advice = ", or ".join(f"{spelled(options)} {meaning}" for meaning, options in readings)
        super().__init__(f"{doubt}; pass {advice}" if readings else doubt, line=line)
        self.readings = readings
