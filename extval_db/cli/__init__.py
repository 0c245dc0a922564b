"""The `extval` command: parse, call the library, print."""

import atexit
import gc
import io
import logging
import os
import signal
import sys

from extval_db.errors import ExtvalError, UsageError


def main() -> None:
    """Exit with 0 when done, 1 when an input or job failed, 2 for a wrong call and 130 when interrupted."""
    # Most objects of a command come from its imports and are never garbage, so looking through them only costs time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        _run()
    except KeyboardInterrupt:
        sys.exit(130)


def _run() -> None:
    from extval_db.cli.app import build_app
    from extval_db.cli.output import Notices, notice
    from extval_db.cli.spelling import Flags
    from extval_db.support.hints import spell_with

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads cost more than they ever save here
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    spell_with(Flags())
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a file's name need not be text in any encoding
    logger = logging.getLogger("extval_db")
    logger.addHandler(Notices())
    logger.setLevel(logging.INFO)
    try:
        build_app()(prog_name="extval")
    except ExtvalError as error:
        notice(f"Error: {error}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except OSError as error:
        notice(f"Error: {error.filename}: {error.strerror}" if error.filename else f"Error: {error}")
        sys.exit(1)
    except MemoryError:
        notice("Error: there is not enough memory for this.")
        sys.exit(1)
