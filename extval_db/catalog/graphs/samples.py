"""The model graphs that a catalog holds, and those that failed, by the recipe that made them."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from extval_db.catalog.graphs.own_models import stale_graphs
from extval_db.catalog.graphs.storing import Entry
from extval_db.catalog.sqltext import Connection, fetch, insert
from extval_db.models.recipe import Recipe
from extval_db.rows import Row

_FIELD_BY_COLUMN = {"target_n": "n", "target_degree": "degree"} | {
    name: name for name in ("model", "beta", "temperature", "dimension", "ground_space", "seed")
}
_RECIPE_COLUMNS = (*_FIELD_BY_COLUMN, "model_parameters", "model_fingerprint")


def recipe_columns(recipe: Recipe, fingerprint: str | None) -> dict[str, Any]:
    """Return what the table `names` records of a recipe. The fingerprint is that of an own model's code."""
    columns = {column: getattr(recipe, field) for column, field in _FIELD_BY_COLUMN.items()}
    # 3 and 3.0 are one configuration, so they need one spelling.
    values = {name: _whole_if_possible(value) for name, value in recipe.parameters.items()}
    parameters = json.dumps(values, sort_keys=True, separators=(",", ":")) if values else None
    return columns | {"model_parameters": parameters, "model_fingerprint": fingerprint}


def _whole_if_possible(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def recipe_key(columns: Mapping[str, Any]) -> str:
    return json.dumps([columns[column] for column in _RECIPE_COLUMNS])


def stored_samples(connection: Connection) -> dict[str, Row]:
    """Return the `name`, `n` and `m` of each generated graph, by its recipe's key."""
    rows = fetch(
        connection,
        f"SELECT name, n, m, {', '.join(_RECIPE_COLUMNS)} FROM names JOIN graphs ON graphs.id = graph_id "
        "WHERE kind = 'model' AND target_n IS NOT NULL",
    )
    return {recipe_key(row): row for row in rows}


def failed_samples(connection: Connection) -> dict[str, Row]:
    return {row["recipe"]: row for row in fetch(connection, "FROM failed_samples")}


def replace_failures(connection: Connection, attempted: Iterable[str], failures: Sequence[Row]) -> None:
    """Forget how the recipes with these keys failed before, and record the new failures."""
    keys = json.dumps(list(attempted))
    connection.execute("""DELETE FROM failed_samples WHERE recipe IN from_json(?, '["VARCHAR"]')""", [keys])
    if failures:
        insert(connection, "failed_samples", failures)


def renew_stale_graphs(connection: Connection, entries: Iterable[Entry]) -> None:
    """Make a stale graph current, with all its results, if the edited generator has made the same one again."""
    assignments = ", ".join(f"{column} = ?" for column in _RECIPE_COLUMNS)
    for entry in entries:
        if fingerprint := entry.details["model_fingerprint"]:
            values = [entry.details[column] for column in _RECIPE_COLUMNS]
            connection.execute(
                f"""
                UPDATE names SET {assignments} WHERE id = (
                    SELECT min(id) FROM names JOIN stored_networks USING (network_id)
                    WHERE network_hash = ? AND model = ? AND model_fingerprint <> ?
                )
                """,
                [*values, entry.network_hash, entry.details["model"], fingerprint],
            )


def stale_samples(connection: Connection, model: str, fingerprint: str) -> list[Row]:
    """Return the `hash`, `n`, `seed` and `parameters` of what other code of an own model has made."""
    query = """
        SELECT network_hash AS hash, target_n AS n, seed, model_parameters
        FROM names JOIN stored_networks USING (network_id)
        WHERE model = ? AND model_fingerprint <> ? ORDER BY names.id
    """
    rows = fetch(connection, query, [model, fingerprint])
    return [row | {"parameters": json.loads(row["model_parameters"] or "{}")} for row in rows]


def stale_names(connection: Connection, hashes: Iterable[str]) -> list[str]:
    """Return the names of those of these graphs that are stale."""
    query = """
        SELECT name FROM first_names JOIN model_graphs USING (network_id) JOIN stored_networks USING (network_id)
        WHERE model_stale AND network_hash IN from_json(?, '["VARCHAR"]')
    """
    return fetch(connection, query, [json.dumps(list(hashes))]).column("name")


def model_counts(connection: Connection) -> dict[str, Row]:
    """Count each model's `graphs`, the `stale` ones among them, and its `failed` samples."""
    graphs, failed = (
        Counter(dict(connection.execute(f"SELECT model, count(*) FROM {table} GROUP BY model").fetchall()))
        for table in ("model_graphs", "failed_samples")
    )
    stale = Counter(stale_graphs(connection).values())
    return {
        model: {"graphs": graphs[model], "stale": stale[model], "failed": failed[model]}
        for model in sorted(graphs + failed)
    }


def generated_graphs(connection: Connection, model: str) -> list[str]:
    """Return the names of the graphs that the catalog itself made with this model."""
    query = "SELECT name FROM first_names WHERE kind = 'model' AND model = ? AND target_n IS NOT NULL ORDER BY id"
    return [name for (name,) in connection.execute(query, [model]).fetchall()]
