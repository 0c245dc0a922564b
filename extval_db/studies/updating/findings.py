"""The verdicts and outliers of a study, and how they differ from those of its last update."""

from typing import Any

from extval_db.analysis.outliers import largest_misses
from extval_db.analysis.selection import Selection
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.analysis.validity import drop_metrics_on_the_axes, scored_rows
from extval_db.catalog.selection import networks
from extval_db.catalog.store import Store
from extval_db.rows import Row
from extval_db.studies.describing.study_file import StudyFile
from extval_db.support.progress import without_notices

Findings = dict[str, Any]  # by metric: its `verdict`, `predictor`, `finding` and `outliers`
_OUTLIERS = 5
_CHOICES = ("where", "models", "variant", "axes", "group_by")


def current_findings(store: Store, file: StudyFile, metrics: list[str] | None = None) -> Findings:
    """They are about the networks and metrics of the file's report, or else of its first table of verdicts."""
    if len(networks(store, "in_study", columns="name")) < FEWEST_NETWORKS:
        return {}
    chosen = next((step.arguments for step in (*file.of("report"), *file.of("validity"))), {})
    selection = Selection(**{key: chosen[key] for key in _CHOICES if chosen.get(key) not in (None, "auto")})
    findings = {}
    with without_notices():
        study = Study(store, metrics or chosen.get("metrics"), selection)
        drop_metrics_on_the_axes(study, insist=False)
        for row in scored_rows(study, study.chosen):
            if row.get("finding") and (row["networks"] or row["censored"]):
                against = row["predictor"] if row["best"] else "best"
                missed = largest_misses(study, study.metrics[row["metric"]], against, _OUTLIERS)
                said = {key: row[key] for key in ("verdict", "finding")} | {"outliers": missed.column("name")}
                findings[row["metric"]] = said | {"predictor": row["predictor"] if row["best"] else None}
    return findings


def changes(before: Findings, after: Findings) -> list[Row]:
    """A metric that is gone has no row: it has left the file, or waits for its code to be confirmed."""
    rows = []
    for metric, now in after.items():
        earlier = before.get(metric)
        if not isinstance(earlier, dict):
            rows.append({"step": "verdict", "name": metric, "status": "new", "message": _verdict(now)})
            continue
        if _verdict(earlier) != _verdict(now):
            message = f"{_verdict(now)}; it was: {_verdict(earlier)}"
            rows.append({"step": "verdict", "name": metric, "status": "changed", "message": message})
        missed = earlier.get("outliers") or []
        moves = {
            f"now among the {_OUTLIERS} largest misses": [name for name in now["outliers"] if name not in missed],
            "no longer": [str(name) for name in missed if name not in now["outliers"]],
        }
        if message := "; ".join(f"{words}: {', '.join(names)}" for words, names in moves.items() if names):
            rows.append({"step": "outliers", "name": metric, "status": "changed", "message": message})
    return rows


def _verdict(finding: Row) -> str:
    predictor = finding.get("predictor")
    return f"{predictor}: {finding.get('verdict')}" if predictor else str(finding.get("verdict"))
