"""How near twins come on networks with weights, directions or sides. Without the reference data, on the starters."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

import extval_db
from benchmarks.support import SHARED, cpu_seconds, read_csv, show, wrong_values
from extval_db import ReadOptions, read_graph
from extval_db.extras import Extras
from extval_db.handover import HandOver, Numbering, Recast, random_order
from extval_db.measures.registry import compute
from extval_db.measures.spec import Undefined
from extval_db.measures.weighted.dijkstra import chosen_ends
from extval_db.models.twins.dressing.network_twins import dressed_twin, fit_network_twin
from extval_db.models.twins.fitting import NoTwin
from extval_db.models.twins.registry import DEFAULT
from extval_db.studies.starter import starter_files

_MOST_MEAN_FACTOR, _RECIPROCITY_WITHIN, _LEAST_SHARE = 1.35, 0.05, 0.9
_UNWEIGHTED_COSTS = {"directions": ("pagerank_iterations", "strong_component"), "sides": ("matching_phases",)}


def networks() -> Iterator[tuple[str, HandOver]]:
    files = {file.path: ReadOptions() for file in starter_files()}
    if SHARED.is_dir():
        cases = read_csv(SHARED / "weighted/expected.csv")
        files = {SHARED / "weighted/files" / case["file"]: _options(case["flags"]) for case in cases}
    for path, options in files.items():
        network = read_graph(path, options)
        if network.extras.held:
            yield path.name, HandOver(network.graph, network.extras)


def _options(flags: str) -> ReadOptions:
    words = [flag.split() for flag in flags.split("--")[1:]]
    return ReadOptions(**{name: values[0] if values else True for name, *values in words})  # type: ignore[arg-type]


def weighted_costs(given: HandOver) -> dict[str, float]:
    """The two built-in costs, and four more. No fit has seen any of them."""
    given = HandOver(given.graph, given.extras.only(["weights"]))
    copy, weights, ends = given.to_igraph(), given.weights, chosen_ends(given, 0)
    built_in = compute(given, "bidijkstra", "hub_flow")
    paths = [path for end in ends[:10] for path in copy.get_shortest_paths(end, ends, "weight", output="epath")]
    matched, matching = set[int](), 0.0
    for edge in copy.es[np.argsort(-weights, kind="stable").tolist()]:
        if matched.isdisjoint(edge.tuple):
            matched.update(edge.tuple)
            matching += edge["weight"]
    costs = {
        "bidirectional Dijkstra": built_in["bidijkstra_cost"],
        "flow between hubs": built_in["hub_flow"],
        "spanning tree": weights[copy.spanning_tree("weight", return_tree=False)].sum(),
        "distance": np.mean(copy.distances(ends, weights="weight")),
        "edges on a shortest path": np.mean([len(path) for path in paths]),
        "greedy matching": matching,
    }
    return {name: float(cost) for name, cost in costs.items() if not isinstance(cost, Undefined)}


def _miss(found: float, wanted: float) -> float:
    return 0.0 if found == wanted else abs(math.log(found / wanted)) if found and wanted else math.inf


def main() -> None:
    misses: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    reciprocity_errors, stay_two_sided, seconds, edges = [], [], 0.0, 0
    for name, real in networks():
        try:
            twin = fit_network_twin(real, DEFAULT)
        except NoTwin:
            continue
        seconds += cpu_seconds(dressed_twin, real, twin.graph, twin.extras.sides, DEFAULT, 1, 1)[0]
        edges += real.graph.m
        sides = (
            None if twin.extras.sides is None or real.extras.sides is None else (twin.extras.sides, real.extras.sides)
        )
        given = Recast(twin.extras, Numbering(real.graph.degrees, sides)).of(twin.graph)
        if twin.reciprocity_error is not None:
            reciprocity_errors.append(abs(twin.reciprocity_error))
        if real.extras.sides is not None:
            stay_two_sided.append(twin.graph.to_igraph().is_bipartite())
            print(f"{name}: reached {twin.reached}, {twin.errors}")
        for column in (column for need in real.extras.held for column in _UNWEIGHTED_COSTS.get(need, ())):
            found, wanted = _both(given, real, column)
            misses[column]["by rank"].append(_miss(found, wanted))
        if real.extras.weights is not None and real.weights.min() >= 0:
            dealt = given.extras.only(["weights"]).weights
            assert dealt is not None
            rivals = {"by rank": dealt, "shuffled": dealt[random_order(len(dealt), name)]}
            truth = weighted_costs(real)
            for how, weights in (rivals | {"all the mean": np.full(len(dealt), dealt.mean())}).items():
                for cost, found in weighted_costs(HandOver(given.graph, Extras(weights=weights))).items():
                    misses[cost][how].append(_miss(found, truth[cost]))
                    misses["the six weighted costs"][how].append(misses[cost][how][-1])
    factors = {cost: {how: math.exp(np.mean(some)) for how, some in by.items()} for cost, by in misses.items()}
    blank = dict.fromkeys(factors["the six weighted costs"])
    rows = [{"cost": cost, "cases": len(misses[cost]["by rank"])} | blank | factors[cost] for cost in sorted(factors)]
    show(f"Geometric mean of the factor by which a twin misses (target for the six: {_MOST_MEAN_FACTOR})", rows)
    kept = np.mean(np.array(reciprocity_errors) <= _RECIPROCITY_WITHIN)
    print(f"Reciprocity within {_RECIPROCITY_WITHIN} on {kept:.0%} of {len(reciprocity_errors)}", end="")
    print(f", and at most off by {max(reciprocity_errors):.3f}.")
    print(f"Weights and directions take {1e6 * seconds / edges:.0f} µs an edge.")
    if factors["the six weighted costs"]["by rank"] > _MOST_MEAN_FACTOR or kept < _LEAST_SHARE:
        wrong_values.append("twins miss the weighted costs or the reciprocity")
    if not all(stay_two_sided):
        wrong_values.append("a two-sided network has a twin that is not")


def _both(given: HandOver, real: HandOver, column: str) -> list[float]:
    return [float(extval_db.compute(one, column)[column]) for one in (given, real)]  # type: ignore[arg-type]
