"""What predictors expect of the real networks, for the figures that set it against what is observed."""

from extval_db.analysis.comparing.costs import cost_named, results_of
from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.registry import predictor_named
from extval_db.analysis.predictors.spec import Predictor
from extval_db.analysis.residuals import compared
from extval_db.analysis.study import Study
from extval_db.errors import UsageError
from extval_db.map import PAPER_MAP
from extval_db.plots.population import Sample
from extval_db.plots.quantities import CUT_OFF, Quantity
from extval_db.plots.wording import capitalised
from extval_db.rows import Row


def studied(sample: Sample, metric: str, variant: str | None) -> tuple[Study, Observed]:
    """Return the sample as the scores see it."""
    if sample.study is not None and variant is None:
        return sample.study, sample.study.metrics[metric]
    study = Study(sample.store, metric, variant=variant, **sample.scope)
    [observed] = study.metrics.values()
    if study.map != PAPER_MAP and {observed.name, observed.metric.column} & {*study.map.columns}:
        raise UsageError(f"{observed.name} cannot be predicted from a map that has it as an axis.")
    return study, observed


def residual_quantity(sample: Sample, metric: str, against: str | None = None, variant: str | None = None) -> Quantity:
    study, observed = studied(sample, metric, variant)
    predictor = predictor_named(against or ("twin" if variant else "grid"))
    known = {row["graph_id"]: row for row in compared(study, observed, predictor.name, study.chosen)}

    def read(row: Row) -> float | str:
        if (status := sample.status(row, observed.name)) != "ok":
            return status
        if (found := known.get(row["graph_id"])) is None:
            return "without an expected value"
        return "expected to hit the limit" if found["expects_timeout"] else found["residual"]

    formula = "observed − expected" if observed.log_floor is None else "log10 of observed / expected"
    title = f"{capitalised(observed.title)}: {formula} from {predictor_words(sample, predictor)}"
    return Quantity(observed.name, title, formula, read, diverging=True, notes=(CUT_OFF,))


def predictor_words(sample: Sample, predictor: Predictor) -> str:
    is_chosen_grid = predictor.name == "grid" and sample.chosen_models
    return f"the grid of {sample.chosen_models}" if is_chosen_grid else predictor.title


def known_limits(sample: Sample, metric: Observed) -> dict[int, float]:
    """Return by graph id the least value of each real run that was stopped by a limit in the metric's own unit."""
    with sample.store.reading() as connection:
        results = results_of(connection, cost_named(metric.name, sample.measures, sample.numeric))
    bounds = {graph_id: result.bound for graph_id, result in results.items() if result.bound is not None}
    stopped = (row for row in sample.real if row["graph_id"] in bounds)
    return {row["graph_id"]: metric.metric.of_cost(bounds[row["graph_id"]], row) for row in stopped}
