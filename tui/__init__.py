"""The terminal UI of `extval browse`. It uses the library's public API only."""

import os
from concurrent.futures import ThreadPoolExecutor

import extval_db

# Short, so that a catalog which another program holds never delays quitting; the next poll tries again.
WAIT_SECONDS = 3.0


def browse(
    path: str | os.PathLike[str] | None = None,
    *,
    where: str | None = None,
    metric: str | None = None,
    theme: str | None = None,
) -> int:
    """Run the terminal UI until the user quits, and return its exit status."""
    catalog = extval_db.open(path, wait=WAIT_SECONDS)
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(catalog.snapshot)  # DuckDB reads while Textual is imported
        from .app import Browser

        app = Browser(catalog, where=where, metric=metric, theme=theme, first=first)
        app.run()
    return app.return_code or 0
