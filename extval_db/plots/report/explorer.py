"""The data of the report's map, of the table that it filters, and of each network's card. `explorer.js` draws them."""

from collections.abc import Sequence

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.residuals import expectation
from extval_db.plots.dots import unplaced_reason
from extval_db.plots.figure import CONFIG
from extval_db.plots.figures.maps import map_rulers
from extval_db.plots.marks import CROSS
from extval_db.plots.population import Sample
from extval_db.plots.quantities import scale_of
from extval_db.plots.report.payload import Payload
from extval_db.plots.rulers import rulers
from extval_db.plots.wording import with_unit
from extval_db.rows import Row

_OVER_LIMIT = "over the limit"


def explorer_data(sample: Sample, payload: Payload, metrics: Sequence[Observed]) -> Row:
    across, up = sample.map.columns
    networks = [
        {"name": row["name"], "n": row["n"], "m": row["m"], "x": row[across], "y": row[up]}
        | {"placed": unplaced_reason(sample, row) is None}
        | {"labels": ", ".join(filter(None, [row["collection"], *row["tags"]]))}
        for row in sample.real
    ]
    frame = map_rulers(sample.map, [row for row in networks if row["placed"]])
    channels = {side: one.to_dict(validate=False) for side, one in rulers(frame.across, frame.up).items()}
    return {
        "networks": payload.pack(networks),
        "axes": {"x": across, "y": up},
        "map": {"encoding": channels, "config": CONFIG, "cross": CROSS},
        "metrics": [_metric(sample, payload, metric) for metric in metrics],
    }


def _metric(sample: Sample, payload: Payload, metric: Observed) -> Row:
    """`observed`, `twin` and `grid` are columns of the payload, with a cell for each network."""
    name = metric.name
    observed = [sample.status(row, name) if row[name] is None else row[name] for row in sample.real]
    return {
        "name": name,
        "title": with_unit(sample, name),
        "scale": scale_of(sample, name, sample.real),
        "upTo": metric.metric.plotted_up_to,
        "worst": -1 if metric.metric.higher_is_better else 1,
        "observed": payload.column(observed),
        **{against: payload.column(_expected(sample, metric, against)) for against in ("twin", "grid")},
    }


def _expected(sample: Sample, metric: Observed, against: str) -> list[float | str | None]:
    """Return the numbers that `outliers` compares with."""
    known = metric.among(sample.study.real)
    _, scored = expectation(sample.study, metric, against, known)
    values = metric.off_scale(np.where(np.isfinite(scored), scored, 0))
    by_id: dict[int, float | str] = {
        one: _OVER_LIMIT if is_over else float(f"{value:.6g}")
        for one, value, is_over, is_lacking in zip(
            known.tolist(), values.tolist(), np.isinf(scored), np.isnan(scored), strict=True
        )
        if not is_lacking
    }
    return [by_id.get(row["network_id"]) for row in sample.real]
