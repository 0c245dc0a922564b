"""`show`: one network's values, beside those that the best model predictor expects."""

import numpy as np

from extval_db.analysis.residuals import best_model_predictor, expectation
from extval_db.analysis.study import Study
from extval_db.catalog.questions import overview
from extval_db.catalog.store import Store
from extval_db.rows import Row, Rows


def show(store: Store, name: str) -> Rows:
    """See `Catalog.show`."""
    rows = overview.show(store, name)
    known = {row["column"]: row["value"] for row in rows}
    expected = _expected(Study(store), known["graph_id"]) if known.get("in_study") else {}
    return Rows.from_dicts(
        (*rows.columns, "expected", "predictor"), (row | expected.get(row["column"], {}) for row in rows)
    )


def _expected(study: Study, graph_id: int) -> dict[str, Row]:
    """Return `expected` and `predictor` for each metric, and for the column that it is made from."""
    study.chosen = np.array([graph_id])
    found = {}
    for metric in study.metrics.values():
        against = best_model_predictor(study, metric)
        _, [scored] = expectation(study, metric, against, study.chosen)
        if (value := metric.from_scale(scored)) is not None:
            found[metric.metric.column] = {
                "expected": metric.metric.as_cost(value, study.row(graph_id)),
                "predictor": against,
            }
            found[metric.name] = {"expected": value, "predictor": against}
        elif np.isinf(scored):
            found[metric.name] = {"predictor": f"{against}, which hit a limit"}
    return found
