"""Random arcs, weights and sides pass through every writer and its reader, and through the catalog."""

from dataclasses import replace

import numpy as np
import pytest

from extval_db.catalog.graphs.storing import extras
from extval_db.output.graph_files import objection, write_graph
from extval_db.readers import read_graph
from extval_db.readers.registry import formats, written_endings
from tests.support import random_network

WITH_INTEGERS = {"metis", "dimacs-sp", "dimacs-max"}


def network_for(seed, format):
    """Keep what the format holds, with weights that are as awkward as it allows."""
    given = random_network(seed)
    held = given.extras.only(formats()[format].holds)
    if objection(format, held):
        held = held.only(["weights", "directions"])
    if held.weights is not None:
        awkward = (held.weights - held.weights[0]) / 3 * 10.0 ** np.random.default_rng(seed).integers(-30, 30)
        held = replace(held, weights=4 * held.weights if format in WITH_INTEGERS else awkward)
    return replace(given, extras=held)


@pytest.mark.parametrize("format", written_endings())
def test_through_a_file(format, tmp_path):
    for seed in range(32):
        given = network_for(seed, format)
        labels = [f"vertex {v:02}" for v in range(given.graph.n)] if seed & 8 else None
        write_graph(given, tmp_path / "file", format, labels)
        found = read_graph(tmp_path / "file")
        assert (found.graph.hash, found.extras.hashes) == (given.graph.hash, given.extras.hashes), seed


def test_through_the_catalog_and_out_again(catalog, tmp_path):
    networks = {f"n{seed}": network_for(seed, "graphml") for seed in range(8)}
    for name, given in networks.items():
        write_graph(given, tmp_path / f"{name}.graphml", "graphml")
    catalog.ingest(sorted(tmp_path.glob("*.graphml")))
    catalog.export(tmp_path / "out", format="graphml")
    for name, given in networks.items():
        assert extras(catalog, name).hashes == given.extras.hashes
        assert read_graph(tmp_path / "out" / f"{name}.graphml").extras.hashes == given.extras.hashes
