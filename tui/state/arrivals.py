"""Which networks have arrived since the last visit to this catalog."""

from extval_db import Catalog
from extval_db.catalog.questions.browsing import Contents, contents_since

from .preferences import recall, remember


class Arrivals:
    """Networks are numbered as they arrive, so the new ones are those above `last_seen`."""

    def __init__(self, catalog: Catalog) -> None:
        self.last_seen: int | None = None
        self._catalog, self._key = catalog, f"seen {catalog.path}"
        self._remembered = self._at_last_visit = _contents(recall(self._key)) if catalog.exists() else Contents(0, 0)

    def look(self) -> None:
        """Read the catalog, and remember it for the next visit. On the first visit, what is there is not new."""
        now, last_seen = contents_since(self._catalog, self._at_last_visit)
        self.last_seen = last_seen if self._at_last_visit else now.highest_id
        self._at_last_visit = self._at_last_visit or now
        if now != self._remembered:
            self._remembered = now
            remember(self._key, [str(now.highest_id), str(now.latest_microsecond)])


def _contents(texts: list[str]) -> Contents | None:
    return Contents(*map(int, texts)) if len(texts) == 2 and all(map(str.isdecimal, texts)) else None
