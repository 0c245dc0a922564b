"""Measures that misbehave on request, and ways to wait for other processes."""

import textwrap
import time

import psutil


def script(folder, source, name="mine.py"):
    path = folder / name
    path.write_text("import os, time\nfrom extval_db import measure\n" + textwrap.dedent(source))
    return path


def until(condition):
    """Return the condition's first true value."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.03)
    return value


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Gate:
    """The measure `edges`, which waits on one graph until the gate is opened, and tells who is waiting."""

    def __init__(self, catalog, folder):
        self._folder = folder
        self.name, m = catalog.sql("SELECT name, m FROM networks ORDER BY m DESC LIMIT 1").tuples[0]  # the last to run
        source = f"""
            @measure
            def edges(indptr, indices):
                if len(indices) == {2 * m}:
                    open({str(folder)!r} + f"/waiting-{{os.getpid()}}", "w").close()
                    while not os.path.exists({str(folder / "open")!r}):
                        time.sleep(0.02)
                return len(indices) // 2
        """
        catalog.add_measure(script(folder, source))

    def waiting(self):
        return [int(path.name.partition("-")[2]) for path in self._folder.glob("waiting-*")]

    def open(self):
        (self._folder / "open").touch()


def stored(catalog):
    """Return how many jobs are stored."""
    return catalog.sql("SELECT count(*) FROM jobs").tuples[0][0]
