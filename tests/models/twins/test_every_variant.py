"""What every registered variant must do."""

import dataclasses
import os
import subprocess
import sys

import networkx as nx
import pytest

from extval_db.measures.registry import compute
from extval_db.models.twins.fitting import fit_twin, warm_up
from extval_db.models.twins.registry import DEFAULT, ladder, preferred, variants
from extval_db.models.twins.structure import Errors, Structure
from tests.support import graph_of

every_variant = pytest.mark.parametrize("variant", variants())
CLUSTERED = list(nx.powerlaw_cluster_graph(300, 3, 0.5, seed=1).edges)


@every_variant
def test_it_declares_itself_and_warms_up(variant):
    declared = variants()[variant]
    assert declared.name.isidentifier()
    assert declared.keeps
    assert declared.tolerances
    assert set(declared.tolerances) <= {field.name for field in dataclasses.fields(Errors)}
    warm_up(variant)


@every_variant
def test_its_errors_are_the_measured_ones(variant):
    graph = graph_of(CLUSTERED)
    twin = fit_twin(graph, variant)
    own, wanted = (compute(each, "heterogeneity", "locality") for each in (twin.graph, graph))
    assert twin.errors.heterogeneity_error == own["heterogeneity"] - wanted["heterogeneity"]
    assert twin.errors.locality_error == own["locality"] - wanted["locality"]
    assert twin.errors.distance_error == own["avg_distance"] / wanted["avg_distance"] - 1
    assert twin.errors.n_error == twin.graph.n / graph.n - 1
    assert twin.errors.degree_error == pytest.approx(twin.graph.degrees.mean() / graph.degrees.mean() - 1)
    assert twin.reached


@every_variant
def test_only_the_structure_and_the_seed_decide(variant):
    graph, renumbered = graph_of(CLUSTERED), graph_of([(299 - u, 299 - v) for u, v in CLUSTERED])
    first, again, other = (
        fit_twin(*call).graph.hash for call in [(graph, variant), (renumbered, variant), (graph, variant, 2)]
    )
    assert first == again != other


@every_variant
@pytest.mark.parametrize("scale", [0.3, 3])
def test_it_can_be_scaled(variant, scale):
    graph = graph_of(CLUSTERED)
    twin = fit_twin(graph, variant, scale=scale)
    assert twin.graph.n == pytest.approx(scale * graph.n, rel=0.05)
    assert twin.graph.m == pytest.approx(scale * graph.m, rel=0.1)


@every_variant
@pytest.mark.parametrize(
    "shape", [nx.cycle_graph(4), nx.cycle_graph(60), nx.petersen_graph(), nx.wheel_graph(40), nx.turan_graph(20, 10)]
)
def test_odd_graphs_get_a_twin_with_honest_errors(variant, shape):
    graph = graph_of(shape.edges)
    twin = fit_twin(graph, variant)
    errors = dataclasses.asdict(Errors.between(Structure.of(twin.graph), Structure.of(graph)))
    tolerances = variants()[variant].tolerances
    assert twin.reached == all(
        errors[name] is not None and abs(errors[name]) <= tolerances[name] for name in tolerances
    )


def test_the_ladder_ends_in_the_default_and_baselines_are_scored_last():
    assert [rung.name for rung in ladder()] == ["size", "rewired", "degrees", DEFAULT]
    assert preferred({"size": 50, "rewired": 50, "degrees": 40, "distances": 1}) == "degrees"
    assert preferred({"power_law": 3, "degrees": 3}) == "degrees"
    assert preferred({"size": 3, "rewired": 3}) == "rewired"


RING = """
import numpy as np
from extval_db.models.twins.variant import Draft, Variant
from extval_db.normalise import normalise

def _fit(request):
    vertices = np.arange(request.wanted.n)
    return Draft(normalise(len(vertices), vertices, np.roll(vertices, 1)).graph, "ring")

VARIANT = Variant(name="ring", keeps="n", fit=_fit, tolerances={"n_error": 0}, rank=5)
"""


def test_a_new_variant_is_one_file(catalog, tmp_path):
    (tmp_path / "added").mkdir()
    (tmp_path / "added" / "ring.py").write_text(RING)
    # The workers must find the file too, as they would inside the package.
    extend = f"import extval_db.models.twins.variants as found; found.__path__.append({str(tmp_path / 'added')!r})"
    (tmp_path / "sitecustomize.py").write_text(extend)
    catalog.add(nx.wheel_graph(12), "wheel")
    call = [sys.executable, "-m", "extval_db", "twin", "--variant", "ring", "--db", catalog.path]
    subprocess.run(call, check=True, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert catalog.list("kind = 'twin'", columns="name, n, m").tuples == [("wheel-twin-ring", 12, 12)]
