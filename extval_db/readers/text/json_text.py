"""Parse JSON, and find the table in any of the forms that pandas and others give it."""

import json
from typing import Any

from extval_db.errors import InputError
from extval_db.readers.tables.ends.names import named_ends

_ID_KEYS = ("id", "key", "name", "label")
_MOST_COLUMNS = 50  # more keys than that are vertices


def parse_json(data: bytes) -> Any:
    """Numbers stay text, so that long ids are exact and 1.0 is treated as in any other format."""
    decoder = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str, strict=False)
    text = data.decode()
    try:
        try:
            return decoder.decode(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or "\n" in text[: error.pos].strip():
                raise
            return decoder.decode("[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]")  # JSON Lines
    except json.JSONDecodeError as error:
        raise InputError(f"the JSON is broken or cut short: {error.msg}", line=error.lineno) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def record_of(item: dict[str, Any]) -> dict[str, Any]:
    """Cytoscape keeps everything one level down."""
    nested = isinstance(item.get("data"), dict) and not item.keys() & {"id", "source", "from"}
    return item["data"] if nested else item


def label_of(value: Any) -> str | None:
    """Return a value as text. An object stands for its id."""
    if isinstance(value, dict):
        value = next((record_of(value)[key] for key in _ID_KEYS if key in record_of(value)), None)
    return value if value is None or isinstance(value, str) else json.dumps(value).replace('"', "")


def as_table(document: Any) -> list[list[Any]] | None:
    """Return a header and rows, if the document is a list of records, columns by name, or what `to_json` writes."""
    if isinstance(document, list):
        return _from_records(document)
    if isinstance(document.get("data"), list) and "schema" in document:
        return _from_records(document["data"])
    if isinstance(document.get("data"), list) and isinstance(document.get("columns"), list):
        return _from_split(document["columns"], document.get("index"), document["data"])
    if all(isinstance(value, dict) for value in document.values()):
        return _from_nested(document)
    columns = {name: value for name, value in document.items() if isinstance(value, list)}
    ends = named_ends(list(columns)) if len(columns) <= _MOST_COLUMNS else None
    if ends:  # beside the ends, there may be anything
        length = len(list(columns.values())[ends[0]])
        if len(list(columns.values())[ends[1]]) == length and not _are_neighbours(columns):
            return _from_columns({name: column for name, column in columns.items() if len(column) == length})
    if len(set(map(len, columns.values()))) == 1 and not _are_neighbours(columns):
        return _from_columns(columns)
    return None


def _are_neighbours(lists: dict[str, list[Any]]) -> bool:
    """Neighbours do not repeat, and have lists of their own."""
    labels = [list(map(label_of, items)) for items in lists.values()]
    return all(len(set(items)) == len(items) for items in labels) and any(lists.keys() & items for items in labels)


def _from_columns(columns: dict[str, list[Any]]) -> list[list[Any]]:
    return [list(columns), *(list(map(label_of, row)) for row in zip(*columns.values(), strict=True))]


def _from_records(records: list[Any]) -> list[list[Any]] | None:
    if not records or not all(isinstance(record, dict) for record in records):
        return None
    names = list(dict.fromkeys(key for record in records for key in record))
    return [names, *([label_of(record.get(name)) for name in names] for record in records)]


def _from_split(names: list[Any], index: Any, rows: list[Any]) -> list[list[Any]] | None:
    if not all(isinstance(row, list) for row in rows):
        return None
    if isinstance(index, list) and len(index) == len(rows):
        names, rows = ["", *names], [[label, *row] for label, row in zip(index, rows, strict=True)]
    return [list(map(label_of, row)) for row in [names, *rows]]


def _from_nested(document: dict[str, dict[str, Any]]) -> list[list[Any]] | None:
    """The outer keys name the columns and the inner ones the rows, or the other way round."""
    inner = next(iter(document.values()), {})
    for value in document.values():
        if value.keys() != inner.keys() or any(isinstance(cell, dict) for cell in value.values()):
            return None
    if not inner:
        return None
    if len(document) > len(inner) and not (len(document) <= _MOST_COLUMNS and named_ends(list(document), sure=True)):
        return [["", *inner], *([key, *(label_of(row[name]) for name in inner)] for key, row in document.items())]
    return [["", *document], *([key, *(label_of(column[key]) for column in document.values())] for key in inner)]
