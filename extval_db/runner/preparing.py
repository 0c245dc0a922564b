"""Share out the compiling of kernels, which a new installation has to do once."""

import threading
from collections.abc import Generator, Iterable

from extval_db.runner.job import Setup


class SharedSetups:
    """The setups of a run. A worker that would wait for another to compile kernels compiles later ones meanwhile."""

    def __init__(self, setups: Iterable[Setup] = ()) -> None:
        self._untouched = {setup.name: setup for setup in setups if not setup.users_code}
        self._under_way: set[str] = set()
        self._changing = threading.Lock()

    def leading_to(self, wanted: Setup) -> Generator[Setup, None, None]:
        """Yield the setups for a worker to do now. The last is the one that it wants."""
        setup = None
        while setup is not wanted:
            with self._changing:
                is_blocked = wanted.name in self._under_way and self._untouched
                setup = next(reversed(self._untouched.values())) if is_blocked else wanted
                is_first = self._untouched.pop(setup.name, None) is not None
                if is_first:
                    self._under_way.add(setup.name)
            try:
                yield setup
            finally:
                if is_first:
                    self._under_way.discard(setup.name)
