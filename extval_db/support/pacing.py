"""When to save. A write costs about the same however little it has, so a long command writes ever less often."""

import time

_LONGEST_PAUSE_SECONDS = 15.0


class Pace:
    """Each pause is twice as long as the one before, up to `longest`. A kill thus loses at most half of the work."""

    def __init__(self, first: float, longest: float = _LONGEST_PAUSE_SECONDS) -> None:
        self._pause, self._longest = first, longest
        self._saved_at = time.monotonic()

    def is_due(self) -> bool:
        return time.monotonic() - self._saved_at >= self._pause

    def saved(self) -> None:
        self._pause = min(2 * self._pause, self._longest)
        self._saved_at = time.monotonic()
