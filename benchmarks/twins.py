"""How near twins come on networks that they were not tuned on, beside NetworKit's LFR replicas; and scaled twins."""

import itertools
import statistics
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.stats import spearmanr

from benchmarks.support import SHARED, cpu_seconds, scratch_catalog, show
from extval_db import ReadOptions
from extval_db.api import Catalog
from extval_db.graph import Graph
from extval_db.models import Recipe
from extval_db.models.twins.fitting import fit_twin, warm_up
from extval_db.models.twins.registry import ladder
from extval_db.rows import Row

PAPER_METRICS = (
    "bibfs_exponent", "ifub_hd_exponent", "ifub_4sweep_exponent", "vc_kernel_relative", "louvain_iterations",
    "cliques_relative", "clique_number_exponent", "degeneracy_exponent", "coloring_exponent",
)  # fmt: skip
_COSTS = (
    "bibfs_cost", "ifub_hd_bfs", "ifub_4sweep_bfs", "vc_kernel", "louvain_iterations", "maximal_cliques",
    "clique_number", "degeneracy", "coloring_kernel",
)  # fmt: skip
_MEASURES = (*PAPER_METRICS, "locality")
_LEAST_RATIO, _MOST_RATIO = 3, 30
_LIMIT = 10
_FITS = """
    SELECT variant, count(*) AS twins, avg(reached::INTEGER) AS reached, sum(seconds) AS cpu_seconds,
        avg((twin.diameter = original.diameter)::INTEGER) AS same_diameter
    FROM twins
    JOIN networks AS twin USING (network_id)
    JOIN networks AS original ON original.network_id = real_network_id
    WHERE twins.seed = 1 GROUP BY variant ORDER BY variant
"""

_Score = Callable[[list[Row], list[list[Row]]], Row]


def _lfr_replica(graph: Graph) -> Any:
    """Return NetworKit's fitted LFR graph, or None where it cannot make one."""
    import networkit

    networkit.setNumberOfThreads(1)
    networkit.setSeed(1, False)
    original = networkit.Graph(graph.n)
    for u, v in zip(np.repeat(np.arange(graph.n), graph.degrees).tolist(), graph.indices.tolist(), strict=True):
        if u < v:
            original.addEdge(u, v)
    try:
        return np.array(list(networkit.generators.LFRGenerator.fit(original).generate().iterEdges()))
    except RuntimeError:
        return None


def _by_name(catalog: Catalog) -> dict[str, Row]:
    return {name: row for row in catalog.list() for name in (row["name"], *row["aliases"])}


def _scores(real: list[Row], predicted: list[list[Row]]) -> Row:
    """A job that hit its limit has no value here, and ranks last."""

    def mean(rows: list[Row], metric: str) -> float:
        return statistics.mean(np.inf if row[metric] is None else row[metric] for row in rows)

    def is_near(one: Row, twin: Row) -> bool:
        local = twin["locality"] is not None and abs(twin["locality"] - one["locality"]) <= 0.05
        return local and abs(twin["avg_distance"] / one["avg_distance"] - 1) <= 0.1

    ranks = {
        metric: float(spearmanr([mean([row], metric) for row in real], [mean(rows, metric) for rows in predicted])[0])
        for metric in PAPER_METRICS
    }
    near = statistics.mean(is_near(one, twins[0]) for one, twins in zip(real, predicted, strict=True))
    return {"near": float(near), **ranks, "mean": statistics.mean(ranks.values())}


def _median_misses(real: list[Row], predicted: list[list[Row]]) -> Row:
    """Give the median factor between a network's cost and its twin's. 0 counts as 1, and a time-out as infinite."""

    def factor(one: float | None, other: float | None) -> float:
        return np.inf if one is None or other is None else max(one, other, 1) / max(min(one, other), 1)

    pairs = list(zip(real, predicted, strict=True))
    return {cost: float(np.median([factor(one[cost], twins[0][cost]) for one, twins in pairs])) for cost in _COSTS}


def against_lfr(catalog: Catalog, jobs: int | None = None) -> None:
    names = catalog.list("in_study", columns="name").column("name")
    for variant in ladder():
        catalog.twin(names, variant=variant.name, seeds=2 if variant is ladder()[-1] else 1, jobs=jobs)
    for name in names:
        if (edges := _lfr_replica(catalog.graph(name))) is not None:
            catalog.add(edges, f"{name}-lfr", tags="synthetic")
    catalog.run(_MEASURES, timeout=_LIMIT, jobs=jobs)
    graphs = _by_name(catalog)
    twins = {(row["twin_of"], row["variant"], row["seed"]): graphs[row["name"]] for row in catalog.sql("FROM twins")}

    def of(variant: str, *seeds: int) -> Callable[[str], list[Row]]:
        return lambda name: [twins[name, variant, seed] for seed in seeds]

    def table(chosen: list[str], rivals: dict[str, Callable[[str], list[Row]]], score: _Score = _scores) -> list[Row]:
        real = [graphs[name] for name in chosen]
        return [{"model": title} | score(real, list(map(rival, chosen))) for title, rival in rivals.items()]

    rivals = {variant.name: of(variant.name, 1) for variant in ladder()} | {"mean of two": of(ladder()[-1].name, 1, 2)}
    replicated = [name for name in names if f"{name}-lfr" in graphs]
    if len(replicated) < len(names):
        show(f"Rank correlation on all {len(names)} networks", table(names, rivals))
    rivals["LFR"] = lambda name: [graphs[f"{name}-lfr"]]
    show(f"Rank correlation on the {len(replicated)} networks that have an LFR replica", table(replicated, rivals))
    del rivals["mean of two"]
    show("Median miss on those networks, as a factor", table(replicated, rivals, _median_misses))
    show("The fits", catalog.sql(_FITS))


def scaled_roads(catalog: Catalog, jobs: int | None = None) -> None:
    """Forecast each map from each smaller one: by a twin of the larger one's n, and by the smaller one's own value."""
    maps = catalog.list("kind = 'real'", columns="name, n", order_by="n").tuples
    twins = {}
    for (small, n), (large, larger_n) in itertools.combinations(maps, 2):
        if _LEAST_RATIO <= larger_n / n <= _MOST_RATIO:
            twins[small, large] = catalog.twin(small, scale=larger_n / n, jobs=jobs)[0]["name"]
    metrics = ("bibfs_exponent", "ifub_hd_exponent", "vc_kernel_relative", "louvain_iterations", "cliques_relative")
    catalog.run([*metrics, "avg_distance"], timeout=_LIMIT, jobs=jobs)
    graphs, rows = _by_name(catalog), []
    for metric in metrics:
        values = [[graphs[name][metric] for name in (*pair, twin)] for pair, twin in twins.items()]
        small, large, twin = np.array([some for some in values if None not in some]).T
        errors = {"scaled twin": np.abs(twin - large), "same value": np.abs(small - large)}
        wins = int((errors["scaled twin"] < errors["same value"]).sum())
        medians = {name: float(np.median(error)) for name, error in errors.items()}
        rows.append({"metric": metric, "pairs": len(large), **medians, "twin is nearer": wins})
    show("Median error in forecasting a larger road map", rows)


def large_fits() -> None:
    rows = []
    for variant in ladder():
        warm_up(variant.name)
    for beta, temperature in [(2.1, 0), (3, 0.7), (25, 0), (25, 0.9999)]:
        graph = Recipe("girg", 50_000, 10, beta=beta, temperature=temperature).sample()
        seconds = {variant.name: cpu_seconds(fit_twin, graph, variant.name)[0] for variant in ladder()}
        rows.append({"beta": beta, "T": temperature, **seconds})
    show("CPU seconds of a fit, n = 50,000 (target: under 20)", rows)


def main() -> None:
    large_fits()
    if not SHARED.is_dir():
        print("The other twin benchmarks need the reference data.")
        return
    for folder, benchmark in (("files", against_lfr), ("roads", scaled_roads)):
        with scratch_catalog() as catalog:
            catalog.ingest(SHARED / "unseen" / folder, options=ReadOptions(one_mode=True))
            benchmark(catalog)
