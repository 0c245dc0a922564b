"""What jobs ran and read beyond the files that their measure or model names, and which code that makes it.

The named files give a fingerprint before any job has run. The first code with that fingerprint keeps it. Later code
that differs only in followed parts gets a suffix, and begins with the parts that tell it from all earlier code. So at
most one fits the files at any time, and going back to old code finds its fingerprint again.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping

from extval_db.catalog.measures.parts import WRITTEN, Parts, differing, state_now
from extval_db.catalog.sqltext import Connection, column_types, stage

Followed = dict[str, Parts]  # by fingerprint
_SUFFIX_MARK = "-"


def named_fingerprint(fingerprint: str) -> str:
    """Return the part of a fingerprint that the named files and the settings decide."""
    return fingerprint.partition(_SUFFIX_MARK)[0]


def fitting(named: str, followed: Followed, folder: str) -> tuple[str, Parts]:
    """Return the fingerprint of the code as it is now, and the parts that are known of it."""
    relatives = _relatives(named, followed)
    code = {part for parts in relatives.values() for part, state in parts.items() if state != WRITTEN}
    return placed(named, followed, {part: state for part in code if (state := state_now(part, folder))})


def placed(named: str, followed: Followed, states: Parts) -> tuple[str, Parts]:
    """Return the fingerprint and the known parts of the code whose parts have these states."""
    relatives = _relatives(named, followed)
    distinctive: Parts = {}
    for fingerprint, parts in sorted(relatives.items(), reverse=True):
        if not (changed := differing(parts, states)):
            return fingerprint, parts
        if not differing(parts, distinctive):
            distinctive |= {part: states[part] for part in changed}
    if not distinctive:
        return named, {}
    suffix = hashlib.sha256(json.dumps(distinctive, sort_keys=True).encode()).hexdigest()[:12]
    return f"{named}{_SUFFIX_MARK}{suffix}", distinctive


def _relatives(named: str, followed: Followed) -> Followed:
    relatives = {key: parts for key, parts in followed.items() if named_fingerprint(key) == named}
    written = {part: WRITTEN for parts in relatives.values() for part, state in parts.items() if state == WRITTEN}
    return {key: parts | written for key, parts in relatives.items()}


def model_owner(name: str) -> str:
    return f"model:{name}"


def stored_followed(connection: Connection) -> dict[str, Followed]:
    """Return it by owner."""
    found: dict[str, Followed] = defaultdict(dict)
    query = "SELECT owner, fingerprint, part, state FROM followed_code ORDER BY ALL"
    for owner, fingerprint, part, state in connection.execute(query).fetchall():
        found[owner].setdefault(fingerprint, {})[part] = state
    return found


def save_followed(connection: Connection, uses: Iterable[tuple[str, str, Mapping[str, str]]]) -> None:
    """Add the parts that an owner's code with a fingerprint has used. A part keeps its state until it is written."""
    states: dict[tuple[str, str, str], str] = {}
    for owner, fingerprint, parts in uses:
        for part, state in parts.items():
            if state == WRITTEN or (owner, fingerprint, part) not in states:
                states[owner, fingerprint, part] = state
    if not states:
        return
    types = column_types(connection, "followed_code")
    stage(connection, "used", types, [dict(zip(types, (*key, state), strict=True)) for key, state in states.items()])
    connection.execute(f"""
        DELETE FROM followed_code AS known USING temp.used
        WHERE known.owner = used.owner AND known.fingerprint = used.fingerprint AND known.part = used.part
            AND used.state = '{WRITTEN}' AND known.state <> '{WRITTEN}';
        INSERT INTO followed_code FROM temp.used ANTI JOIN followed_code USING (owner, fingerprint, part);
    """)


def forget_followed(connection: Connection, owner: str) -> None:
    connection.execute("DELETE FROM followed_code WHERE owner = ?", [owner])
