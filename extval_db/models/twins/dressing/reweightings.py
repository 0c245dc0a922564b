"""Twins that are the network itself with other weights. They tell whether the weights' values or their places count."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NoReturn

from extval_db.models.twins.variant import SAME_SIZE, Request, Variant

if TYPE_CHECKING:
    from extval_db.extras import Array


def _needs_the_network(request: Request) -> NoReturn:
    raise TypeError("a reweighting takes the network itself")


@dataclass(frozen=True)
class Reweighting(Variant):
    """`reweigh` takes the network's weights and a key."""

    reweigh: Callable[["Array", int], "Array"] = field(kw_only=True)


def _moved(weights: "Array", key: int) -> "Array":
    from extval_db.handover import random_order

    return weights[random_order(len(weights), key)]


def _evened(weights: "Array", key: int) -> "Array":
    """Space them evenly from 0 up, in their order and with their mean magnitude. Ties fall at random."""
    import numpy as np

    from extval_db.handover import random_order

    evened = np.empty(len(weights))
    order = np.lexsort((random_order(len(weights), key), weights))
    evened[order] = (2 * np.arange(len(weights)) + 1) / len(weights) * np.abs(weights).mean()
    return evened


VALUES = Reweighting(
    "weight_values", "the graph and the weights' values", _needs_the_network, SAME_SIZE, reweigh=_moved
)
PLACES = Reweighting(
    "weight_places", "the graph and the weights' order", _needs_the_network, SAME_SIZE, reweigh=_evened
)
REWEIGHTINGS = {one.name: one for one in (VALUES, PLACES)}
