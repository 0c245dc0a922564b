"""Begin to follow code whose results come from a release that followed none. No job runs, and none goes stale."""

import json
from collections.abc import Iterable

from extval_db.catalog.graphs.own_models import OwnModel, has_samples
from extval_db.catalog.measures.followed import model_owner, save_followed
from extval_db.catalog.measures.origins import CodeOrigin, FunctionOrigin, code_origin
from extval_db.catalog.measures.parts import Parts
from extval_db.catalog.measures.versions import describe_version, undescribed_versions
from extval_db.catalog.store import Store
from extval_db.measures.spec import Measure
from extval_db.own.following.follower import Follower
from extval_db.own.sources import opened_by_import
from extval_db.processes.opened import Opened


def adopt_earlier_results(store: Store, measures: Iterable[Measure]) -> None:
    """`measures` are own ones that may run."""
    origins = {measure.name: code_origin(measure.origin) for measure in measures}
    if not origins:
        return
    with store.reading() as connection:
        earlier = undescribed_versions(connection)
    adopted = {name: origin for name, origin in origins.items() if (name, origin.fingerprint) in earlier}
    if not adopted:
        return
    uses = [(name, origin.fingerprint, _evident_parts(origin)) for name, origin in adopted.items()]
    with store.writing() as connection:
        save_followed(connection, uses)
        for name, origin in adopted.items():
            describe_version(connection, name, origin.fingerprint, json.dumps(origin.named_parts()))


def adopt_earlier_graphs(store: Store, model: OwnModel) -> None:
    """The model may run."""
    origin = model.origin
    if origin.fingerprint in origin.followed:
        return
    with store.reading() as connection:
        has_graphs = has_samples(connection, model.name, origin.fingerprint)
    if has_graphs and (parts := _evident_parts(origin)):
        with store.writing() as connection:
            save_followed(connection, [(model_owner(model.name), origin.fingerprint, parts)])


def _evident_parts(origin: CodeOrigin) -> Parts:
    follower = Follower(origin)
    follower.take(opened_by_import(origin.source) if isinstance(origin, FunctionOrigin) else Opened(is_complete=False))
    return follower.parts
