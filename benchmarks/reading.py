"""A list of ten million edges: the whole `ingest` command, beside NetworKit's reader and its largest component."""

import numpy as np

from benchmarks.support import extval, scratch_catalog, show, usage_of, wrong_values

_NETWORKIT = """
import sys, networkit as nk
graph = nk.graphio.EdgeListReader(" ", 0).read(sys.argv[1])
graph = nk.components.ConnectedComponents.extractLargestConnectedComponent(graph, True)
graph.removeSelfLoops()
open(sys.argv[1] + ".size", "w").write(f"{graph.numberOfNodes()} {graph.numberOfEdges()}")
"""


def main() -> None:
    with scratch_catalog() as catalog:
        file, small = catalog.path.with_name("edges.txt"), catalog.path.with_name("small.txt")
        pairs = np.random.default_rng(1).integers(0, 2_000_000, (10_000_000, 2))
        np.savetxt(file, pairs, "%d")
        np.savetxt(small, pairs[:100_000], "%d")
        extval(catalog, "ingest", small, "--dry-run")  # fills the kernel cache
        used = {"extval ingest": extval(catalog, "ingest", file), "NetworKit": usage_of("-c", _NETWORKIT, file)}
        ours, theirs = "{n} {m}".format(**catalog.list()[0]), file.with_name("edges.txt.size").read_text()
    if ours != theirs:
        wrong_values.append(f"the edge list's n and m are {ours}, and {theirs} in NetworKit")
    show("Reading 10,000,000 edges", ({"program": name, **vars(usage)} for name, usage in used.items()))
