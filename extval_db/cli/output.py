"""Rows go to standard output; progress and notices go to standard error."""

import io
import logging
import shutil
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Protocol

import typer

from extval_db.rows import Rows, printable
from extval_db.support.progress import Progress, counted

_LOG_EVERY_SECONDS = 15
_MOST_ALIKE = 5
_FAILED = {"refused", "conflict", "timeout", "memory", "error", "damaged", "lost"}


class FrontEnd(Protocol):
    """What stands in for the terminal when `browse` runs a command."""

    def show_rows(self, rows: Rows) -> None: ...

    def show_progress(self, share: float, text: str, time_left: str) -> None: ...

    def confirm(self, question: str) -> bool: ...


front_end: FrontEnd | None = None


def ask(question: str, yes: bool) -> None:
    """End the command unless the user agrees. A script is not asked."""
    if not yes and not agrees(question, unasked=True):
        raise typer.Abort


def agrees(question: str, unasked: bool = False) -> bool:
    """`unasked` is the answer of a script."""
    if front_end is not None:
        return front_end.confirm(question)
    return typer.confirm(question, err=True) if sys.stdin.isatty() else unasked


def notice(text: str) -> None:
    print(*map(printable, text.split("\n")), sep="\n", file=sys.stderr, flush=True)


class Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        notice(("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


def print_rows(rows: Rows, format: str | None = None, output: Path | None = None, *, width: int | None = None) -> None:
    """`width` limits a table that goes to no terminal."""
    from extval_db.output.tables import format_rows, save_rows

    if output is not None and str(output) != "-":
        save_rows(rows, output, format)
        notice(f"Wrote {counted(len(rows), 'row')} to {output}.")
    elif front_end is not None and format in (None, "table"):
        front_end.show_rows(rows)
    else:
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else width
        if format not in (None, "table") and isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # as in a file, whatever the locale
        sys.stdout.write(format_rows(rows, format or "table", width=width))
        sys.stdout.flush()


def print_failures(rows: Rows) -> None:
    """Print failed jobs. Where many of one measure ended alike, one row stands for them."""
    alike = defaultdict(list)
    for row in rows:
        alike[row["measure"], row["status"], row["message"] if row["status"] == "error" else None].append(row)
    shown = []
    for first, *others in alike.values():
        if len(others) < _MOST_ALIKE:
            shown += [first, *others]
        else:
            shown.append(first | {"name": f"{first['name']} and {len(others):,} more"})
    print_rows(Rows.from_dicts(rows.columns, shown))
    if len(shown) < len(rows):
        notice("`extval sql failures` lists each.")


def conclude(rows: Rows, noun: str) -> None:
    """Count the rows by status, and exit with 1 if any failed."""
    counts = Counter(rows.column("status"))
    notice(f"{counted(len(rows), noun)}{': ' if counts else ''}{', '.join(f'{n:,} {s}' for s, n in counts.items())}.")
    if _FAILED & counts.keys():
        raise typer.Exit(1)


class _TimeLeft:
    """Extrapolates from a step's first progress, as the wait before may be compiling. A falling share is a new step."""

    def __init__(self) -> None:
        self._started, self._first_share, self._share = 0.0, 0.0, 0.0

    def __call__(self, share: float) -> str:
        if share < self._share or not self._share:
            self._started, self._first_share = time.monotonic(), share
        self._share, spent, done = share, time.monotonic() - self._started, share - self._first_share
        known = spent > 2 and done > 0.01
        return f"about {timedelta(seconds=round(spent * (1 - share) / done))} left" if known else ""


@contextmanager
def progress_display(title: str) -> Iterator[Progress]:
    """Show a bar on a terminal, and elsewhere a line now and then."""
    time_left = _TimeLeft()
    if (front := front_end) is not None:
        yield lambda share, text: front.show_progress(share, text, time_left(share))
        return
    if not sys.stderr.isatty():
        logged_at = time.monotonic()

        def log(share: float, text: str) -> None:
            nonlocal logged_at
            left = time_left(share)
            if time.monotonic() - logged_at >= _LOG_EVERY_SECONDS:
                logged_at = time.monotonic()
                notice(f"{title}: {share:.0%}  {text}  {left}".rstrip())

        yield log
        return

    from rich import progress as bars
    from rich.console import Console
    from rich.table import Column

    columns: list[str | bars.ProgressColumn] = [
        bars.SpinnerColumn(),
        title,
        bars.BarColumn(bar_width=14),
        bars.TaskProgressColumn(),
        "{task.fields[left]}",
        bars.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1)),
    ]
    with bars.Progress(
        *columns, console=Console(stderr=True), transient=True, expand=True, refresh_per_second=4
    ) as bar:
        task = bar.add_task("", total=1, left="")
        yield lambda share, text: bar.update(task, completed=share, description=printable(text), left=time_left(share))
