"""What predictors expect of the real networks, for the figures that set it against what is observed."""

from extval_db.analysis.comparing.costs import cost_named
from extval_db.analysis.comparing.results import results_of
from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.registry import predictor_named
from extval_db.analysis.predictors.spec import Predictor
from extval_db.analysis.residuals import compared
from extval_db.analysis.study import Study
from extval_db.errors import UsageError
from extval_db.plots.population import Sample
from extval_db.plots.quantities import CUT_OFF, Quantity
from extval_db.plots.wording import capitalised
from extval_db.rows import Row


def predictable(study: Study, metric: str) -> Observed:
    observed = study.metric(metric)
    if study.is_on_an_axis(observed):
        raise UsageError(f"{observed.name} cannot be predicted from a map that has it as an axis.")
    return observed


def residual_quantity(sample: Sample, metric: str, against: str | None = None) -> Quantity:
    study = sample.study
    observed = predictable(study, metric)
    predictor = predictor_named(against or ("twin" if study.selection.variant else "grid"))
    known = {row["network_id"]: row for row in compared(study, observed, predictor.name, study.chosen)}

    def read(row: Row) -> float | str:
        if (status := sample.status(row, observed.name)) != "ok":
            return status
        if (found := known.get(row["network_id"])) is None:
            return "without an expected value"
        return "expected to hit the limit" if found["expects_timeout"] else found["residual"]

    formula = "observed − expected" if observed.log_floor is None else "log10 of observed / expected"
    title = f"{capitalised(observed.title)}: {formula} from {predictor_words(sample, predictor)}"
    return Quantity(observed.name, title, formula, read, diverging=True, notes=(CUT_OFF,))


def predictor_words(sample: Sample, predictor: Predictor) -> str:
    is_chosen_grid = predictor.name == "grid" and sample.chosen_models
    return f"the grid of {sample.chosen_models}" if is_chosen_grid else predictor.title


def known_limits(sample: Sample, metric: Observed) -> dict[int, float]:
    """Return by network id the least value of each real run that was stopped by a limit in the metric's own unit."""
    with sample.store.reading() as connection:
        results = results_of(connection, cost_named(metric.name, sample.measures, sample.numeric))
    bounds = {network_id: result.bound for network_id, result in results.items() if result.bound is not None}
    stopped = (row for row in sample.real if row["network_id"] in bounds)
    return {row["network_id"]: metric.metric.of_cost(bounds[row["network_id"]], row) for row in stopped}
