"""The whole ladder of `explain` on the study set: its time on two cores, and its rows for every built-in algorithm."""

from benchmarks.support import extval, fill, scratch_catalog, show
from extval_db.analysis.explaining.explain import explained
from extval_db.analysis.selection import Selection
from extval_db.analysis.study import Study
from extval_db.api import Catalog

_LIMIT = 30


def ladders(catalog: Catalog, where: str | None = None) -> None:
    study, lines = Study(catalog, selection=Selection(where=where)), []
    for metric in study.metrics.values():
        rows = explained(study, metric)
        scores = {row["variant"]: row["spearman_adjusted"] for row in rows}
        scores |= {"ceiling": rows[-1]["ceiling_adjusted"], "with size": rows[-1]["spearman"]}
        cells = {name: None if score is None else f"{score:z.2f}" for name, score in scores.items()}
        cells["lowest that suffices"] = next((row["variant"] for row in rows if row["suffices"]), "none")
        lines.append({"metric": metric.name, **cells, "leads": ", ".join(rows[-1]["leads"][:2])})
        print(f"{metric.name}: {rows[-1]['finding']}")
    show(f"Rank correlation beyond size on {len(study.chosen)} networks", lines)


def main() -> None:
    with scratch_catalog() as catalog:
        fill(catalog, "networks")
        catalog.run(where="in_study", timeout=_LIMIT)
        steps = {
            "fit 8 twins of each network, and explain search": ["explain", "bibfs_exponent", "--compute"],
            "all other measures on those twins": ["run", "--where", "kind = 'twin'", "--timeout", _LIMIT],
        }
        usages = {step: extval(catalog, *words, "--jobs", 2, status=(0, 1)) for step, words in steps.items()}
        rows = [{"step": step, "clock": used.clock, "CPU": used.cpu} for step, used in usages.items()]
        show("Seconds on two cores (target for the ladder: under 900)", rows)
        ladders(catalog)
