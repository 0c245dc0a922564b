"""Under which name, collection, tags and model incoming graphs are filed."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from extval_db.catalog.graphs.editing import checked_tags
from extval_db.errors import UsageError
from extval_db.models.names import checked_model_name
from extval_db.readers.text.decoding import printable
from extval_db.support.hints import option


@dataclass(frozen=True)
class Filing:
    name: str | None = None
    collection: str | None = None
    tags: Sequence[str] = ()
    model: str | None = None  # None for real networks
    tags_by_name: Callable[[str], list[str]] | None = None  # further ones, given a network's name
    metadata: Mapping[str, str] | None = None  # of the one that has `name`

    @classmethod
    def checked(
        cls, name: str | None, collection: str | None, tags: str | Iterable[str] | None, model: str | None = None
    ) -> "Filing":
        """Raise UsageError for what cannot be stored, before any file is read."""
        if tags is None:
            tags = []
        tags = list(tags) if isinstance(tags, Iterable) and not isinstance(tags, str) else [tags]
        for argument, text in [("name", name), ("collection", collection), *(("tags", tag) for tag in tags)]:
            if not isinstance(text, str | None) or (text is None and argument == "tags"):
                raise UsageError(f"{option(argument)} takes text, not {type(text).__name__}.")
            if text and printable(text) != text:
                raise UsageError(f"{option(argument)} must be valid UTF-8, and {printable(text)} is not.")
        if name is not None and not name.strip():
            raise UsageError("A name cannot be empty.")
        return cls(name, collection, checked_tags(tags), None if model is None else checked_model_name(model))

    def require_one(self, count: int, noun: str) -> None:
        if self.name is not None and count > 1:
            several = f"For several, use {option('collection')} or {option('tags')}."
            raise UsageError(f"{option('name')} takes a name for one {noun}. {several}")
