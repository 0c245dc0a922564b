"""The terminal UI of `extval browse`. It runs the command line's own commands, and has no SQL of its own."""

import gc
import os
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import extval_db
from extval_db.catalog.questions.snapshot import Snapshot

from .state.choices import Choices

# Short, so that a catalog which another program holds never delays quitting; the next poll tries again.
WAIT_SECONDS = 3.0


def browse(
    path: str | os.PathLike[str] | None = None,
    *,
    where: str | None = None,
    metric: str | None = None,
    theme: str | None = None,
    axes: str | None = None,
    models: str | None = None,
    variant: str | None = None,
    wait_at_exit: bool = True,
) -> int:
    """Run the terminal UI until the user quits, and return its exit status. Damage that it met is raised then.

    Analyses may still be running by then. Without `wait_at_exit`, the caller must end the process by `os._exit` if so.
    """
    catalog = extval_db.open(path, wait=WAIT_SECONDS)
    if axes or models:
        catalog.grid("n", models=models, axes=axes)  # refuses a wrong one
    choices = Choices(metric or "", axes, models, variant and variant.replace("-", "_"))
    with ThreadPoolExecutor(1) as pool, _terminal_for_ourselves():
        first = pool.submit(Snapshot, catalog)  # DuckDB reads while Textual is imported
        with _no_collecting():
            from .app import Browser

        app = Browser(catalog, choices, where=where, theme=theme, first=first, wait_at_exit=wait_at_exit)
        # Answering a key takes the interpreter many times, and by default each would wait 5 ms for an analysis.
        sys.setswitchinterval(0.001)
        app.run()
    if app.live.damage:
        raise app.live.damage
    return app.return_code or 0


@contextmanager
def _no_collecting() -> Iterator[None]:
    """Modules live until the end, so searching them for garbage only delays the first screen and later keys."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def _terminal_for_ourselves() -> Iterator[None]:
    """Textual draws on stderr, so whatever a compiled library prints there would land on the map."""
    before = sys.stderr, sys.__stderr__
    with os.fdopen(os.dup(2), "w", encoding="utf-8", errors="backslashreplace") as terminal:
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, 2)
        os.close(nowhere)
        sys.stderr = sys.__stderr__ = terminal  # type: ignore[misc]
        try:
            yield
        finally:
            os.dup2(terminal.fileno(), 2)
            sys.stderr, sys.__stderr__ = before  # type: ignore[misc]
