"""`measure history`, and what a run says when it has begun a version or gone back to one."""

import contextlib
import json
import subprocess
from collections.abc import Iterator, Mapping
from typing import Any

from extval_db.catalog.measures.answers import cost_columns
from extval_db.catalog.measures.definitions import catalog_measures, signatures, stored_measures
from extval_db.catalog.measures.followed import Followed, stored_followed
from extval_db.catalog.measures.origins import code_origin, state_of
from extval_db.catalog.measures.parts import differing, part_name
from extval_db.catalog.measures.versions import Version, result_counts, versions_of
from extval_db.catalog.sqltext import Connection
from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.measures.spec import Measure
from extval_db.rows import Row, Rows
from extval_db.support.hints import command
from extval_db.support.progress import counted, notices

_COLUMNS = ("version", "current", "date", "commit", "results", "failed", "parameters", "changed")
_MOST_NAMED = 4
_GIT_SECONDS = 5


def measure_history(store: Store, name: str) -> Rows:
    with store.reading() as connection:
        known = catalog_measures(connection)
        if name not in known:
            raise unknown_name("own measure", name, [one.name for one in known.values() if one.origin is not None])
        if (state := state_of(known[name])) in ("built-in", "imported"):
            raise UsageError(f"{name} is {state}. Only own functions and programs have versions.")
        versions, counts = versions_of(connection, name), result_counts(connection, name)
        followed = stored_followed(connection)[name]
    current = signatures(known)[name]
    rows = []
    for earlier, version in zip([None, *versions], versions, strict=False):
        results, failed = counts.get(version.signature, (0, 0))
        row: Row = {"version": version.number, "current": version.signature == current, "commit": version.git_commit}
        row |= {"date": version.first_run.replace(microsecond=0), "results": results, "failed": failed}
        row["parameters"] = spelled_parameters(version.parameters or {})
        row["changed"] = _changes(earlier, version, followed) if earlier else None
        rows.append(row)
    if not versions:
        notices.info("%s has not run yet, so it has no version.", name)
    return Rows.from_dicts(_COLUMNS, rows)


def spelled_parameters(parameters: dict[str, Any]) -> str | None:
    return " ".join(f"{key}={json.dumps(value)}" for key, value in parameters.items()) or None


def _changes(earlier: Version, later: Version, followed: Followed) -> str:
    """Name the files, packages, settings and parameters in which two versions differ."""
    before, after = ((one.parts or {}) | followed.get(one.fingerprint or "", {}) for one in (earlier, later))
    names = [part_name(part) for part in differing(before, after)]
    old, new = earlier.parameters or {}, later.parameters or {}
    names += [f"the parameter {key}" for key in old | new if old.get(key) != new.get(key)]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
    return ", ".join(names) or "its code"


def version_details(measure: Measure) -> dict[str, Any]:
    """Return what `measure_versions` keeps of a function or program that is about to run."""
    origin = code_origin(measure.origin)
    details = {"fingerprint": origin.fingerprint, "git_commit": _git_commit(origin.folder)}
    return details | {"parts": json.dumps(origin.named_parts())}


def _git_commit(folder: str) -> str | None:
    # With no tag to match, `describe` gives the hash alone.
    words = ["git", "--no-optional-locks", "-C", folder, "describe", "--always", "--dirty", "--exclude=*"]
    try:
        done = subprocess.run(words, capture_output=True, text=True, timeout=_GIT_SECONDS, check=True)
    except (OSError, subprocess.SubprocessError):
        return None
    return done.stdout.strip()


@contextlib.contextmanager
def announcing_versions(store: Store, stored: Mapping[str, Measure]) -> Iterator[None]:
    """Say after a run which of these own measures, as the views showed them before, are at another version."""
    if not stored:
        yield
        return
    with store.reading() as connection:
        before = {name: _last_shown(connection, measure) for name, measure in stored.items()}
    yield
    with store.reading() as connection:
        after = signatures(stored_measures(connection))
        for name, earlier in before.items():
            now = next((one for one in versions_of(connection, name) if one.signature == after.get(name)), None)
            if earlier and now and now.number != earlier.number:
                _announce(connection, earlier, now)


def _last_shown(connection: Connection, measure: Measure) -> Version | None:
    """A measure that was added again has no version yet, and follows its newest one."""
    [signature] = signatures({measure.name: measure}).values()
    versions = versions_of(connection, measure.name)
    return next((one for one in versions if one.signature == signature), versions[-1] if versions else None)


def _announce(connection: Connection, earlier: Version, now: Version) -> None:
    changes = _changes(earlier, now, stored_followed(connection)[now.measure])
    results, _ = result_counts(connection, now.measure).get(earlier.signature, (0, 0))
    costs = cost_columns(stored_measures(connection)[now.measure])
    compared = costs[0] if len(costs) > 1 else now.measure
    notices.info(
        "%s is %s version %d, after a change to %s. Version %d keeps its %s; %s compares them.",
        now.measure,
        "now" if now.number > earlier.number else "back at",
        now.number,
        changes,
        earlier.number,
        counted(results, "result"),
        command("compare", f"{compared}@{earlier.number}", f"{compared}@{now.number}"),
    )
