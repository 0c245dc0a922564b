"""`validity`: how well model graphs, twins and other real networks predict each metric on real networks."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from extval_db.analysis.axis_search import best_axes
from extval_db.analysis.model_ranking import ranked_models
from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.grid import shortcoming, shortcoming_sentence
from extval_db.analysis.predictors.registry import predictor_named, predictors
from extval_db.analysis.predictors.spec import Predictor
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.findings import add_finding
from extval_db.analysis.scoring.judging import judge
from extval_db.analysis.scoring.scores import ACCURACY, ADJUSTED_SCORES, PLAIN_SCORES
from extval_db.analysis.selection import Selection
from extval_db.analysis.study import FEWEST_NETWORKS, Study, how_to_get_a_grid
from extval_db.catalog.graphs.metadata import metadata_types
from extval_db.catalog.selection import as_names
from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.graph import Array
from extval_db.rows import Row, Rows
from extval_db.support import hints
from extval_db.support.progress import counted, notices

COLUMNS = (
    "metric", "predictor", "networks", *PLAIN_SCORES, "reached", "censored", "censored_models", "verdict", "diagnosis",
    *ADJUSTED_SCORES, "bias", "underpredicted", "overpredicted", "errors_follow", "errors_correlation", "auc", "groups",
    "models", "scale", "raw_cost", "title", "best", "finding", *ACCURACY, "crashed", "crashed_models", "unit",
    "time_limit", "machine", "censored_pairs",
)  # fmt: skip
_GROUPINGS = ("collection", "tag", "model")


def validity(
    store: Store,
    metrics: str | Iterable[str] | None,
    selection: Selection,
    *,
    by: str | None,
    predictors: str | Iterable[str] | None,
) -> Rows:
    """Score the predictors, or else rank the models or the pairs of axes."""
    if by is not None and by not in _GROUPINGS:
        with store.reading() as connection:
            described = [name for name in metadata_types(connection) if name not in (*COLUMNS, "axes")]
        if by not in described:
            raise unknown_name("grouping", str(by), [*_GROUPINGS, *described])
    wanted, chosen = as_names(metrics), _chosen_predictors(predictors)
    searching = selection.axes == "auto"
    if searching and (by or len(wanted) != 1):
        raise UsageError(f"{hints.option('axes', 'auto')} takes one metric, and no {hints.option('by')}.")
    selection = dataclasses.replace(selection, axes=None) if searching else selection
    study = Study(store, wanted, selection, narrow=not searching)
    drop_metrics_on_the_axes(study, insist=bool(wanted))
    if searching:
        rows, columns = best_axes(study, *study.metrics.values()), ("axes", *COLUMNS)
    elif by == "model":
        rows, columns = ranked_models(study), ("model", *COLUMNS, "rank", "tied_with_best")
    else:
        rows = [
            row | {by or "": label, "is_of_a_small_part": by and len(ids) < FEWEST_NETWORKS}  # no run would help it
            for label, ids in _parts(study, by).items()
            for row in scored_rows(study, ids, chosen)
        ]
        columns = (by, *COLUMNS) if by else COLUMNS
    _explain_gaps(study, [row for row in rows if not row.get("is_of_a_small_part")])
    rows = [row | _conditions(study, study.metrics[row["metric"]]) for row in rows]
    return Rows.from_dicts(columns, rows)


def scored_rows(study: Study, ids: Array, chosen: list[Predictor] | None = None) -> list[Row]:
    """Return a row per metric and predictor, for the networks `ids`."""
    rows = []
    for metric in study.metrics.values():
        judged = judge(study, metric, ids, chosen or _chosen_predictors(None))
        own = [row | {"predictor": name} for name, row in judged.items()]
        add_finding(study, metric, ids, own)
        rows += own
    return rows


def _conditions(study: Study, metric: Observed) -> Row:
    """Return what a table for a paper must state: the cost's unit, its runs' highest time limit, and their machine."""
    unit = next((one.unit for one in metric.measure.columns if one.name == metric.metric.column), "")
    times = study.times_behind(metric.name)
    limit = study.time_limits.get(metric.measure.name)
    return {"unit": unit or None, "time_limit": limit, "machine": times.machine if times else None}


def _chosen_predictors(names: str | Iterable[str] | None) -> list[Predictor]:
    if wanted := as_names(names):
        return [predictor_named(name) for name in dict.fromkeys(wanted)]
    return [predictor for predictor in predictors().values() if predictor.by_default]


def drop_metrics_on_the_axes(study: Study, *, insist: bool) -> None:
    for name, metric in list(study.metrics.items()):
        if study.is_on_an_axis(metric):
            if insist:
                raise UsageError(f"{name} cannot be predicted from a map that has it as an axis.")
            notices.info("Leaving out %s, which is an axis of the map.", name)
            del study.metrics[name]


def _parts(study: Study, by: str | None) -> dict[str | None, Array]:
    """Return the chosen networks by collection, tag or metadata. Those without one come last."""
    if by is None or not len(study.chosen):
        return {None: study.chosen}
    parts: dict[str | None, list[int]] = defaultdict(list)
    for network_id in study.chosen.tolist():
        labels = study.value(network_id, "tags") if by == "tag" else [study.value(network_id, by)]
        for label in labels or [None]:
            parts[label].append(network_id)
    return {label: np.array(parts[label]) for label in sorted(parts, key=lambda label: (label is None, label))}


def _explain_gaps(study: Study, rows: list[Row]) -> None:
    networks = len(study.chosen)
    gaps = {(row["predictor"], row["verdict"]) for row in rows if "model" not in row}
    lacking = {row["predictor"] for row in rows if 0 < row["networks"] < FEWEST_NETWORKS}
    if networks < FEWEST_NETWORKS:
        notices.warning("Too few networks: a score needs %d of the study set, not %d.", FEWEST_NETWORKS, networks)
        if outside := study.snapshot.columns["kind"].count("real") - len(study.real):
            notices.info(
                "The study set leaves out %s: trees, dense graphs, duplicates, and those tagged synthetic. "
                "%s makes generated graphs a model.",
                counted(outside, "real network"),
                hints.command("reclassify"),
            )
    elif lacking == {"twin"}:
        notices.info("A score needs twins of %d networks; %s fits them.", FEWEST_NETWORKS, hints.command("twin"))
    elif lacking:
        advice = f"{hints.command('status')} shows what is missing, and {hints.command('run')} computes it"
        notices.info("A score needs %d networks with a value; %s.", FEWEST_NETWORKS, advice)
    if ("grid", verdicts.TOO_FEW_MODELS) in gaps and study.model_ids is not None:
        for kind, metric in {shortcoming(study, metric): metric for metric in study.metrics.values()}.items():
            if kind is not None:
                notices.info("%s", shortcoming_sentence(kind, "the chosen models", metric))
    elif ("grid", verdicts.TOO_FEW_MODELS) in gaps:
        notices.info("The grid needs five measured model configurations. %s", how_to_get_a_grid(study))
    if ("twin", verdicts.TOO_FEW_MODELS) in gaps:
        notices.info("The twins are not measured yet; %s does that.", hints.command("run"))


def related_networks(study: Study) -> Rows:
    """Return each chosen network with its group, the largest groups first."""
    groups = study.groups[study.chosen].tolist()
    sizes = np.bincount(groups)
    rows = [
        (study.names[one], study.names[group], int(sizes[group]))
        for one, group in zip(study.chosen.tolist(), groups, strict=True)
    ]
    return Rows(("name", "group", "members"), sorted(rows, key=lambda row: (-row[2], row[1], row[0])))
