"""The filter. It is always applied as SQL, so the `--where` text selects exactly the rows on screen."""

from dataclasses import dataclass

from ..text import sql_text

Bounds = tuple[float | None, float | None]
OPEN: Bounds = (None, None)

# Where the named query `corners` divides the map.
LOCALITY_SPLIT, HETEROGENEITY_SPLIT = 0.5, 0


@dataclass(frozen=True)
class Corner:
    local: bool
    heterogeneous: bool

    def __str__(self) -> str:
        return f"{'local' if self.local else 'non-local'}, {'heterogeneous' if self.heterogeneous else 'homogeneous'}"


# In reading order on the map.
CORNERS = (Corner(True, False), Corner(True, True), Corner(False, False), Corner(False, True))


@dataclass(frozen=True)
class Filter:
    locality: Bounds = OPEN
    heterogeneity: Bounds = OPEN
    corner: Corner | None = None
    kind: str | None = None
    collection: str | None = None
    tag: str | None = None
    search: str = ""
    condition: str = ""

    @property
    def where(self) -> str:
        parts = [_between("locality", self.locality), _between("heterogeneity", self.heterogeneity)]
        if self.corner:
            parts.append(f"locality {'>=' if self.corner.local else '<'} {LOCALITY_SPLIT}")
            parts.append(f"heterogeneity {'>=' if self.corner.heterogeneous else '<'} {HETEROGENEITY_SPLIT}")
        for template, text in [
            ("kind = {}", self.kind),
            ("collection = {}", self.collection),
            ("list_contains(tags, {})", self.tag),
            ("contains(lower(name), lower({}))", self.search),
        ]:
            parts.append(template.format(sql_text(text)) if text else "")
        if condition := self.condition.strip():
            closing = "\n)" if "--" in condition else ")"  # a comment would swallow the bracket
            parts.append(f"({condition}{closing}" if any(parts) else condition)
        return " AND ".join(filter(None, parts))

    @property
    def area(self) -> tuple[Bounds, Bounds]:
        """The part of the map that it keeps: heterogeneity, then locality."""
        if not self.corner:
            return self.heterogeneity, self.locality
        return (
            (HETEROGENEITY_SPLIT, None) if self.corner.heterogeneous else (None, HETEROGENEITY_SPLIT),
            (LOCALITY_SPLIT, None) if self.corner.local else (None, LOCALITY_SPLIT),
        )


def number_text(value: float | None) -> str:
    return "" if value is None else repr(value + 0.0).removesuffix(".0")


def _between(column: str, bounds: Bounds) -> str:
    low, high = map(number_text, bounds)
    if low and high:
        return f"{column} BETWEEN {low} AND {high}"
    return f"{column} >= {low}" if low else f"{column} <= {high}" if high else ""
