"""Complete the names of columns and views while SQL is typed."""

import re
from collections.abc import Iterable

from textual.suggester import Suggester

_LAST_WORD = re.compile(r"\b[A-Za-z_]\w+$")


def completion(typed: str, names: Iterable[str]) -> str:
    """Return what the first name that begins like the last word adds to it. Quoted text is left alone."""
    word = _LAST_WORD.search(typed)
    if not word or typed.count("'") % 2:
        return ""
    start = word[0].lower()
    fitting = [name for name in names if name.lower().startswith(start)]
    return "" if not fitting or start in map(str.lower, fitting) else fitting[0][len(start) :]


class ColumnSuggester(Suggester):
    def __init__(self, names: Iterable[str]) -> None:
        super().__init__(use_cache=False, case_sensitive=True)
        self._names = list(names)

    async def get_suggestion(self, value: str) -> str | None:
        return value + rest if (rest := completion(value, self._names)) else None
