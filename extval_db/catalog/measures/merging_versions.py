"""Take in the versions of another catalog's measures and models.

Fingerprints of followed code depend on a catalog's history. Two catalogs may have one for different code behind the
same wrapper, or two for the same code. So the other's code gets the fingerprint that it would have got here.
"""

import dataclasses
from dataclasses import dataclass, field
from typing import TypeVar

from extval_db.catalog.measures.definitions import signatures
from extval_db.catalog.measures.followed import (
    Followed,
    named_fingerprint,
    placed,
    save_followed,
    stored_followed,
)
from extval_db.catalog.measures.origins import Origin, with_origin
from extval_db.catalog.measures.versions import json_object, record_versions
from extval_db.catalog.sqltext import Connection, fetch
from extval_db.measures.spec import Measure
from extval_db.rows import Row

AnyOrigin = TypeVar("AnyOrigin", bound=Origin)


@dataclass(frozen=True)
class History:
    versions: list[Row]
    followed: dict[str, Followed]  # by owner

    @classmethod
    def read(cls, connection: Connection) -> "History":
        return cls(list(fetch(connection, "FROM measure_versions")), stored_followed(connection))


@dataclass
class Translation:
    """What the other catalog's fingerprints and signatures are called here, by their owner and themselves."""

    keys: dict[tuple[str, str], str] = field(default_factory=dict)

    def key(self, owner: str, theirs: str) -> str:
        return self.keys.get((owner, theirs), theirs)

    def origin(self, owner: str, origin: AnyOrigin) -> AnyOrigin:
        fingerprint, seen = self.key(owner, origin.fingerprint), self.key(owner, origin.seen)
        return dataclasses.replace(origin, fingerprint=fingerprint, seen=seen)

    def measure(self, measure: Measure) -> Measure:
        if measure.origin is None:
            return measure
        return with_origin(measure, self.origin(measure.name, Origin.of(measure)))


def merge_history(connection: Connection, theirs: History, their_measures: dict[str, Measure]) -> Translation:
    """Their new versions get the numbers after ours."""
    translation, ours = Translation(), stored_followed(connection)
    for owner, followed in theirs.followed.items():
        known_here = set(map(named_fingerprint, ours[owner]))
        for fingerprint, parts in followed.items():
            here = fingerprint
            if (named := named_fingerprint(fingerprint)) in known_here:
                here, _ = placed(named, ours[owner], parts)
            ours[owner][here] = parts | ours[owner].get(here, {})
            translation.keys[owner, fingerprint] = here
            save_followed(connection, [(owner, here, parts)])
    versions = [row for row in theirs.versions if row["measure"] in their_measures]
    record_versions(connection, [_translated(row, their_measures[row["measure"]], translation) for row in versions])
    return translation


def _translated(version: Row, measure: Measure, translation: Translation) -> Row:
    """Return a row of `measure_versions` as it is stored here, and note its signature in the translation."""
    fingerprint = translation.key(measure.name, version["fingerprint"])
    if fingerprint == version["fingerprint"]:
        return version
    parameters = json_object(version["parameters"]) or {}
    then = dataclasses.replace(measure, parameters=parameters, origin={"fingerprint": fingerprint})
    [signature] = signatures({measure.name: then}).values()
    translation.keys[measure.name, version["signature"]] = signature
    return version | {"fingerprint": fingerprint, "signature": signature}
