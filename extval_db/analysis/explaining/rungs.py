"""The ladder as a catalog has it: the stored twins of each variant, network by network."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.study import Study
from extval_db.catalog.graphs.twins import stored_fits
from extval_db.graph import Array
from extval_db.models.twins.dressing.reweightings import REWEIGHTINGS
from extval_db.models.twins.registry import ladder
from extval_db.models.twins.variant import Variant
from extval_db.rows import Row


@dataclass(frozen=True)
class Rung:
    """`fits` has the rows of `stored_fits` by the real network's id and then by seed, failures included."""

    variant: Variant
    fits: dict[int, dict[int, Row]] = field(default_factory=lambda: defaultdict(dict))

    def twins(self, ids: Array) -> Array:
        """Return a row per twin of these networks, by seed: the network's id, the twin's, and whether it reached."""
        rows = [
            (real_id, fit["network_id"], bool(fit["reached"]))
            for real_id in ids.tolist()
            for _, fit in sorted(self.fits.get(real_id, {}).items())
            if fit["status"] == "ok"
        ]
        return np.array(rows, dtype=int).reshape(-1, 3)

    def measured(self, metric: Observed, ids: Array) -> Array:
        """Return those rows of `twins` whose twin has a value or hit a limit."""
        twins = self.twins(ids)
        return twins[~np.isnan(metric.values[twins[:, 1]])]

    def blank_row(self, metric: Observed) -> Row:
        named = {"variant": self.variant.name, "keeps": self.variant.keeps, "metric": metric.name}
        return named | {"title": metric.title, "twins": 0, "suffices": False}


def stored_rungs(study: Study) -> list[Rung]:
    """Return the rungs from least to most kept. Scaled twins are on none."""
    return study.remembered("rungs", lambda: _read(study, ladder()))


def reweighted_rungs(study: Study) -> list[Rung]:
    """Return the networks' own graphs with other weights, which are beside the ladder."""
    return study.remembered("reweightings", lambda: _read(study, REWEIGHTINGS.values()))


def _read(study: Study, variants: Iterable[Variant]) -> list[Rung]:
    rungs = {variant.name: Rung(variant) for variant in variants}
    with study.store.reading() as connection:
        fits = stored_fits(connection)
    for fit in fits:
        # Another process may have added graphs since the study was read.
        is_known = fit["real_network_id"] in study.names and (fit["status"] != "ok" or fit["network_id"] in study.names)
        if is_known and fit["scale"] == 1 and fit["variant"] in rungs:
            rungs[fit["variant"]].fits[fit["real_network_id"]][fit["seed"]] = fit
    return list(rungs.values())
