"""The labels that vertices had in the input."""

import json
import zlib

import numpy as np

from extval_db.catalog.sqltext import Connection, append_arrays, stage
from extval_db.catalog.storage.failures import CatalogDamaged
from extval_db.errors import CatalogError
from extval_db.graph import Array
from extval_db.support.hints import option

LOST = -1  # in place of a checksum
_TEXTS_AT_ONCE = 500_000


def store_labels(connection: Connection, name_id: int, labels: Array | None) -> int | None:
    """Return the checksum of what was stored. The labels 0..n-1 need no rows."""
    if labels is None:
        return None
    vertices = np.arange(len(labels), dtype=np.int32)
    if labels.dtype.kind == "i":
        if np.array_equal(labels, vertices):
            return None
        append_arrays(connection, "labels", f"{name_id}, *, NULL", vertex=vertices, number=np.ascontiguousarray(labels))
        return checksum_of(labels)
    texts = np.array([*map(_as_text, labels.tolist())], dtype=object)
    for start in range(0, len(texts), _TEXTS_AT_ONCE):
        some = texts[start : start + _TEXTS_AT_ONCE].tolist()
        connection.execute(
            f"INSERT INTO labels SELECT {name_id}, unnest(range({start}, {start + len(some)})), NULL, "
            """unnest(from_json(?, '["VARCHAR"]'))""",
            [json.dumps(some)],
        )
    return checksum_of(texts)


def _as_text(label: object) -> str:
    if isinstance(label, str):
        return label
    return json.dumps(label, default=str, separators=(",", ":")) if isinstance(label, bool | tuple) else str(label)


def checksum_of(labels: Array | None) -> int | None:
    if labels is None:
        return None
    if labels.dtype.kind == "i":
        return zlib.crc32(np.ascontiguousarray(labels, "<i8").data)
    return zlib.crc32(json.dumps(labels.tolist()).encode())


def read_labels(connection: Connection, name_id: int) -> Array | None:
    """Return the labels as they are stored, unverified."""
    stored = connection.execute(f"SELECT vertex, number, text FROM labels WHERE name_id = {int(name_id)}").fetchnumpy()
    if not len(stored["vertex"]):
        return None
    labels = stored["text" if np.ma.is_masked(stored["number"]) else "number"]
    if np.ma.is_masked(labels):
        labels = np.ma.filled(labels, "")
    return np.asarray(labels)[np.argsort(stored["vertex"], kind="stable")]


def load_labels(connection: Connection, name_id: int) -> Array | None:
    """Return a name's labels, verified; None stands for 0..n-1."""
    query = f"SELECT name, labels_checksum FROM names WHERE id = {int(name_id)}"
    name, recorded = connection.execute(query).fetchall()[0]
    if recorded == LOST:
        raise CatalogError(
            f"The vertex labels of {name} were lost when the catalog was damaged. Add it again from its source, "
            f"or export it by vertex number with {option('labels', False)}."
        )
    labels = read_labels(connection, name_id)
    if checksum_of(labels) != recorded:
        raise CatalogDamaged(f"the vertex labels of {name} do not match their checksum")
    return labels


def record_checksums(connection: Connection) -> None:
    """Vouch for all labels as they are now: after a migration, or an edit by the user's own SQL."""
    labelled = connection.execute("SELECT DISTINCT name_id FROM labels").fetchall()
    rows = [{"id": name_id, "checksum": checksum_of(read_labels(connection, name_id))} for (name_id,) in labelled]
    stage(connection, "labelled", {"id": "INTEGER", "checksum": "BIGINT"}, rows)
    connection.execute(f"""
        UPDATE names SET labels_checksum = found.checksum
        FROM (SELECT id, checksum FROM names LEFT JOIN temp.labelled USING (id)) AS found
        WHERE names.id = found.id AND labels_checksum IS DISTINCT FROM found.checksum
            AND (found.checksum IS NOT NULL OR labels_checksum != {LOST})
    """)
