"""Read graphs from files, folders, archives and Python objects. Formats are told by content."""

import importlib
from typing import TYPE_CHECKING, Any

from extval_db.readers.options import INPUT_FORMATS, Limits, ReadOptions

if TYPE_CHECKING:
    from extval_db.readers.network import Network, Refused, Skipped
    from extval_db.readers.objects import from_object
    from extval_db.readers.paths import list_files, read_file, read_graph, read_path

__all__ = [
    "INPUT_FORMATS",
    "Limits",
    "Network",
    "ReadOptions",
    "Refused",
    "Skipped",
    "from_object",
    "list_files",
    "read_file",
    "read_graph",
    "read_path",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a command can import the options without numpy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = "objects" if name == "from_object" else "network" if name[0].isupper() else "paths"
    return getattr(importlib.import_module(f"{__name__}.{module}"), name)
