"""Find the rows that a transaction may have changed, so that only those need a new checksum.

DuckDB's own row hash serves for that. It is quick, but differs between its releases, so it is never stored.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from extval_db.catalog.sqltext import Connection, identifier, literal

Group = tuple[str, int | None]  # a table, and a graph or None
_SUM = "hash(sum(hash(whole_row)), count(*))"


@dataclass(frozen=True)
class Fingerprints:
    groups: dict[Group, int] = field(default_factory=dict)
    measures: dict[int, int] = field(default_factory=dict)  # of `jobs`, by the hash of the name, which may be damaged

    @classmethod
    def of(cls, connection: Connection, tables: Mapping[str, str | None]) -> "Fingerprints":
        """`tables` has for each the column that names a row's graph."""
        if not tables:
            return cls()
        by_group = " UNION ALL ".join(
            f"SELECT {literal(table)}, {owner or 'NULL'}, {_SUM} FROM main.{identifier(table)} AS whole_row GROUP BY 2"
            for table, owner in tables.items()
            if table != "jobs"
        )
        groups = {(table, owner): value for table, owner, value in connection.execute(by_group).fetchall()}
        measures = {}
        results = f"""
            SELECT graph_id, hash(measure) AS name, {_SUM} FROM main.jobs AS whole_row
            GROUP BY GROUPING SETS (graph_id, name)
        """
        for graph_id, name, value in connection.execute(results).fetchall() if "jobs" in tables else ():
            if name is None:
                groups["jobs", graph_id] = value
            else:
                measures[name] = value
        return cls(groups, measures)

    @property
    def tables(self) -> set[str]:
        return {table for table, _ in self.groups}


@dataclass(frozen=True)
class Changes:
    """Each changed row is among those of these `owners`. In `jobs`, it also has one of these `measures`."""

    owners: dict[str, list[int | None]]
    measures: set[int]
    emptied: list[int | None]  # the graphs that have lost all their jobs

    @classmethod
    def between(cls, before: Fingerprints, after: Fingerprints) -> "Changes | None":
        owners = defaultdict(list)
        for table, owner in {group for group, _ in before.groups.items() ^ after.groups.items()}:
            owners[table].append(owner)
        measures = {name for name, _ in before.measures.items() ^ after.measures.items()}
        emptied = [owner for owner in owners.get("jobs", ()) if ("jobs", owner) not in after.groups]
        return cls(dict(owners), measures, emptied) if owners else None

    def rows(self, table: str, owner: str | None, measure: str = "measure") -> str:
        """Return the condition on a table, in which the column `owner` names the graph."""
        of_owners = among(owner, self.owners[table])
        return f"{of_owners} AND {among(f'hash({measure})', self.measures)}" if table == "jobs" else of_owners

    def seals(self) -> str:
        """Return the condition on the table `checksums`. It may still have the seal of a row that was lost."""
        conditions = [f"table_name = {literal(one)} AND {self.rows(one, 'graph_id', 'subject')}" for one in self.owners]
        return " OR ".join([*conditions, f"table_name = 'jobs' AND {among('graph_id', self.emptied)}"])


def among(column: str | None, numbers: Collection[int | None]) -> str:
    """DuckDB binds one list in a text much sooner than thousands of constants."""
    if column is None or None in numbers:
        return "true"
    return f"{column} IN (SELECT unnest('{list(numbers)}'::HUGEINT[]))"
