"""`show`: one network's values, beside those that the best model predictor expects."""

import numpy as np

from extval_db.analysis.observed import RAW_SCALES
from extval_db.analysis.residuals import best_model_predictor, expectation
from extval_db.analysis.selection import EVERYTHING, Selection
from extval_db.analysis.study import Study
from extval_db.catalog.questions.grid import model_graph_ids
from extval_db.catalog.questions.narrowing import foreseeable_metrics, measured_on_models, twins_of
from extval_db.catalog.questions.study import metric_names
from extval_db.catalog.store import Store
from extval_db.rows import Row, Rows


def with_expected(store: Store, rows: Rows) -> Rows:
    """Add `expected` and `predictor` to the rows that describe one network."""
    known = {row["column"]: row["value"] for row in rows}
    study = _study_for(store, known["network_id"]) if known.get("in_study") else None
    expected = _expected(study, known["network_id"]) if study else {}
    return Rows.from_dicts(
        (*rows.columns, "expected", "predictor"), (row | expected.get(row["column"], {}) for row in rows)
    )


def _study_for(store: Store, network_id: int) -> Study | None:
    """Return a study of no more graphs than have a say in what is expected; None if none has."""
    with store.reading() as connection:
        all_twins, on_the_grid = twins_of(connection, network_id), measured_on_models(connection)
        foreseeable = foreseeable_metrics(connection, all_twins)
        metrics = [name for name in metric_names(connection, None) if name in foreseeable]
        models = model_graph_ids(connection)
    if not metrics:
        return None
    own, selection, of_twins = [network_id, *all_twins], EVERYTHING, {}
    if all_twins:
        study = Study(store, metrics, bare=True, narrow=True, among=own)
        selection = Selection(variant=study.variant)
        of_twins = {name: one.values[one.among(study.twins()[:, 1])] for name, one in study.metrics.items()}
    untwinned = [foreseeable[name] for name in metrics if not len(of_twins.get(name, ()))]
    from_the_grid = [row for row in untwinned if row["measure"] in on_the_grid]
    # On a log scale, the catalog's least positive value decides whether such a mean counts as zero.
    needs_the_scale = any(values.any() and values.min() <= 0 for values in of_twins.values())
    needs_the_sizes = any(row["scale"] in RAW_SCALES for row in from_the_grid)
    if all_twins and not needs_the_scale and not from_the_grid:
        return study
    among = None if needs_the_scale or needs_the_sizes else [*own, *models]
    return Study(store, metrics, selection, bare=True, narrow=True, among=among)


def _expected(study: Study, network_id: int) -> dict[str, Row]:
    """Return `expected` and `predictor` for each metric, and for the column that it is made from."""
    study.chosen = np.array([network_id])
    found = {}
    for metric in study.metrics.values():
        against = best_model_predictor(study, metric)
        _, [scored] = expectation(study, metric, against, study.chosen)
        if (value := metric.from_scale(scored)) is not None:
            found[metric.metric.column] = {
                "expected": metric.metric.as_cost(value, study.row(network_id)),
                "predictor": against,
            }
            found[metric.name] = {"expected": value, "predictor": against}
        elif np.isinf(scored):
            found[metric.name] = {"predictor": f"{against}, which hit a limit"}
    return found
