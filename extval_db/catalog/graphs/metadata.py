"""What users' tables say about networks, such as their domain, author and licence."""

import re
from collections import defaultdict

from extval_db.catalog.sqltext import Connection

_KEY = re.compile(r"[a-z][a-z0-9_]{0,199}")
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_FRACTION = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?")


def metadata_types(connection: Connection) -> dict[str, str]:
    """Return the SQL type that fits all values of each key."""
    values = defaultdict(list)
    query = "SELECT DISTINCT unnest(map_keys(metadata)), unnest(map_values(metadata)) FROM names"
    for key, value in connection.execute(query).fetchall():
        values[key].append(value or "")
    return {key: _type_of(values[key]) for key in sorted(values) if _KEY.fullmatch(key)}


def _type_of(values: list[str]) -> str:
    if all(map(_WHOLE.fullmatch, values)):
        return "BIGINT"
    return "DOUBLE" if all(map(_FRACTION.fullmatch, values)) else "VARCHAR"
