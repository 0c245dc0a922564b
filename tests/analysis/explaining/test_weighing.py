"""`explain` on costs that are known to follow from the weights' values alone, or from their places."""

import numpy as np

from extval_db.extras import Extras
from extval_db.handover import HandOver
from extval_db.models import Recipe
from extval_db.models.twins.dressing.reweightings import REWEIGHTINGS
from tests.support import add_network

SCRIPT = """
import numpy as np

def costs(indptr, indices, weights):
    at_hub = slice(*indptr[np.diff(indptr).argmax() :][:2])
    return {"heaviest": weights.max(), "rank_at_hub": np.searchsorted(np.sort(weights), weights[at_hub]).mean()}
"""


def test_it_tells_values_from_places(catalog, tmp_path):
    graph = Recipe("chung_lu", 100, 6, beta=2.3).sample()
    products = graph.degrees[np.column_stack(graph.edges())].prod(axis=1)
    add_network(catalog, "net", HandOver(graph, Extras(weights=products**2 + np.arange(graph.m) / graph.m)))
    (tmp_path / "mine.py").write_text(SCRIPT)
    catalog.add_measure(f"{tmp_path / 'mine.py'}:costs", needs="weights")
    for variant in REWEIGHTINGS:
        catalog.twin(variant=variant, jobs=1)
    catalog.run("costs", jobs=1)
    assert "The weights' values decide it" in catalog.explain("costs_heaviest", "net")[-1]["finding"]
    assert "The weights' places decide it" in catalog.explain("costs_rank_at_hub", "net")[-1]["finding"]
    assert not catalog.snapshot().twins
