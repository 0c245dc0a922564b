"""The generators that users have added to one catalog. Reading them runs nobody's code."""

import dataclasses
import json
from collections.abc import Iterable
from dataclasses import dataclass

from extval_db.catalog.measures.definitions import warn_once
from extval_db.catalog.measures.followed import Followed, forget_followed, model_owner, stored_followed
from extval_db.catalog.measures.origins import (
    CodeOrigin,
    FunctionOrigin,
    Permit,
    code_origin,
)
from extval_db.catalog.sqltext import Connection, insert
from extval_db.models.model import Value
from extval_db.models.names import checked_model_name
from extval_db.rows import Row


@dataclass(frozen=True)
class OwnModel:
    """What the catalog keeps of a user's generator."""

    name: str
    meaning: str
    defaults: dict[str, Value]
    required: list[str]  # the parameters that have no default
    origin: CodeOrigin
    ranges: dict[str, tuple[float, float]] = dataclasses.field(default_factory=dict)  # that a hunt searches

    @property
    def permit(self) -> Permit:
        return Permit(model_owner(self.name), self.defaults, self.origin)

    def following(self, followed: Followed) -> "OwnModel":
        return dataclasses.replace(self, origin=dataclasses.replace(self.origin, followed=followed))

    def settled(self) -> "OwnModel":
        return dataclasses.replace(self, origin=self.origin.settled())


def own_models(connection: Connection) -> dict[str, OwnModel]:
    models, followed = {}, stored_followed(connection)
    for name, text in connection.execute("SELECT name, definition FROM own_models ORDER BY name").fetchall():
        try:
            models[name] = _parsed(name, text).following(followed[model_owner(name)])
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
            warn_once(f"The model {name!r} is left out, as its stored definition cannot be used: {error}")
    return models


def _parsed(name: str, text: str) -> OwnModel:
    """Anyone may have written the definition."""
    stored = json.loads(text)
    origin = code_origin(stored["origin"])
    model = OwnModel(checked_model_name(name), stored["meaning"], stored["defaults"], stored["required"], origin)
    model = dataclasses.replace(
        model, ranges={key: (low, high) for key, (low, high) in stored.get("ranges", {}).items()}
    )
    runs_something = bool(origin.function if isinstance(origin, FunctionOrigin) else origin.words)
    has_texts = all(isinstance(text, str) for text in [model.meaning, *model.required])
    if not (runs_something and has_texts and all(isinstance(value, Value) for value in model.defaults.values())):
        raise ValueError("it is damaged")
    return model


def save_model(connection: Connection, model: OwnModel) -> None:
    """Store a model in place of any with its name. Graphs and failures of other code then count as stale."""
    connection.execute("DELETE FROM own_models WHERE name = ?", [model.name])
    definition = {key: value for key, value in dataclasses.asdict(model).items() if key != "name"}
    definition["origin"] = model.following({}).origin.stored()
    row = {"name": model.name, "fingerprint": model.origin.fingerprint, "definition": json.dumps(definition)}
    insert(connection, "own_models", [row])
    connection.execute(
        "DELETE FROM failed_samples WHERE model = ? AND model_fingerprint <> ?", [model.name, model.origin.fingerprint]
    )


def forget_model(connection: Connection, name: str) -> None:
    connection.execute("DELETE FROM own_models WHERE name = ?", [name])
    connection.execute("DELETE FROM failed_samples WHERE model = ?", [name])
    forget_followed(connection, model_owner(name))


def has_samples(connection: Connection, name: str, fingerprint: str) -> bool:
    query = "SELECT 1 FROM names WHERE model = ? AND model_fingerprint = ? LIMIT 1"
    return bool(connection.execute(query, [name, fingerprint]).fetchall())


def stale_graphs(connection: Connection) -> dict[int, str]:
    """Return the model of each graph that other code made than the model has now, by network id.

    The views learn of an edit only at the next `generate`, so this looks at the files too.
    """
    if not connection.execute("SELECT 1 FROM own_models LIMIT 1").fetchall():
        return {}
    # The files of a model that this user has not confirmed are not looked at.
    origins = {
        name: model.origin.current() if model.permit.granted() else model.origin
        for name, model in own_models(connection).items()
    }
    made = connection.execute(
        "SELECT network_id, model, model_fingerprint, model_stale FROM first_names "
        "JOIN model_graphs USING (network_id, model) WHERE model_fingerprint IS NOT NULL"
    )
    return {
        network_id: model
        for network_id, model, fingerprint, is_stale in made.fetchall()
        if is_stale or (model in origins and fingerprint != origins[model].fingerprint)
    }


def merge_models(connection: Connection, theirs: Iterable[OwnModel]) -> list[Row]:
    """Take in another catalog's models. Returns a row for each that has other code here."""
    ours = own_models(connection)
    conflicts: list[Row] = []
    for model in theirs:
        if model.name not in ours:
            save_model(connection, model)
        elif ours[model.name].origin.fingerprint != model.origin.fingerprint:
            message = f"model {model.name}: its code differs; the other's graphs are stored as stale"
            conflicts.append({"name": model.name, "status": "conflict", "message": message})
    return conflicts
