"""A GIRG that is held to the network's degrees, with its locality."""

import functools
from dataclasses import asdict

import numpy as np

from extval_db.models.twins.locality_search import HOTTEST, search_locality
from extval_db.models.twins.structure import Structure
from extval_db.models.twins.variant import SAME_PLACE, Draft, Request, Variant
from extval_db.models.twins.wiring.degree_girg import Wiring, sample_degree_girg

# Settings in between these are interpolated.
_HEAT_FIRST = {
    -0.2: Wiring(HOTTEST, chung_lu_share=1, bipartiteness=1),
    0.0: Wiring(HOTTEST, chung_lu_share=1),
    0.3: Wiring(HOTTEST),
    0.58: Wiring(0.7),
    0.72: Wiring(0.45),
    0.8: Wiring(),
    0.95: Wiring(clumping=1),
}
_TRIANGLES_FIRST = {
    0.0: Wiring(HOTTEST, chung_lu_share=1, bipartiteness=1),
    0.25: Wiring(HOTTEST, bipartiteness=1),
    0.42: Wiring(0.6, bipartiteness=1),
    0.48: Wiring(bipartiteness=1),
    0.62: Wiring(bipartiteness=0.75),
    0.78: Wiring(),
    0.95: Wiring(clumping=1),
}


class _Family:
    peaks: tuple[float, ...] = (0.81, 0.84, 0.87)  # where there are hubs, a little clumping does more than a lot

    def __init__(self, wanted: Structure, dimension: int) -> None:
        self._dimension = dimension
        self._degrees = wanted.degrees.astype(float)
        # Independent edges give a variance of at least the mean. Far less is the mark of a mesh or a road map, which
        # has short edges even where it has few triangles.
        self._path = _TRIANGLES_FIRST if self._degrees.var() < 0.7 * self._degrees.mean() else _HEAT_FIRST
        self.lowest, self.highest = min(self._path), max(self._path)

    def sample(self, setting: float, key: int) -> Draft:
        stops = [asdict(wiring) for wiring in self._path.values()]
        values = {}
        for name in stops[0]:
            between = np.interp(setting, list(self._path), [stop[name] for stop in stops])
            values[name] = round(float(between), 4)
        graph = sample_degree_girg(self._degrees, Wiring(**values), self._dimension, key)
        temperature = values.pop("temperature")
        return Draft(graph, "girg", values, temperature=temperature, dimension=self._dimension, ground_space="square")


def _warm_up(request: Request) -> None:
    sample_degree_girg(request.wanted.degrees.astype(float), Wiring(0.5, chung_lu_share=0.5), 2, 1)


VARIANT = Variant(
    name="degrees",
    keeps="degrees and locality",
    fit=functools.partial(search_locality, "degrees", _Family),
    tolerances=SAME_PLACE,
    rank=30,
    warm_up=_warm_up,
)
