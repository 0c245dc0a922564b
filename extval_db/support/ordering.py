"""Stable sorting from numpy's unstable sorts, which use vector instructions and are several times quicker."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_PLACE_BITS = 32


def dense_ranks(values: NDArray[Any]) -> NDArray[np.int64]:
    """Number the distinct values from 0.

    >>> dense_ranks(np.array([0.7, 0.1, 0.7, 0.3])).tolist()
    [2, 0, 2, 1]
    """
    return np.unique(values, return_inverse=True)[1]


def mean_ranks(values: NDArray[Any]) -> NDArray[np.float64]:
    """Rank the values from 1, where equal ones share their mean rank. scipy.stats takes half a second to import.

    >>> mean_ranks(np.array([0.7, 0.1, 0.7, 0.3])).tolist()
    [3.5, 1.0, 3.5, 2.0]
    """
    _, distinct, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2).take(distinct)


def ranks_in(order: NDArray[Any]) -> NDArray[np.int64]:
    """Return where each place stands in an order of all places.

    >>> ranks_in(np.array([1, 3, 0, 2])).tolist()
    [2, 0, 3, 1]
    """
    ranks = np.empty(len(order), np.int64)
    ranks[order] = np.arange(len(order))
    return ranks


def stable_order(values: NDArray[Any]) -> NDArray[np.int64]:
    """Return the places of the values from the lowest up, and of equal ones in turn.

    >>> stable_order(np.array([0.7, 0.1, 0.7, 0.3])).tolist()
    [1, 3, 0, 2]
    """
    order = np.argsort(values)
    ascending = values.take(order)
    rises = ascending[1:] != ascending[:-1]
    if rises.all():
        return order
    ranks = np.concatenate([[0], np.cumsum(rises)])
    return _places(ranks, order)


def grouped(order: NDArray[np.int64], groups: NDArray[Any]) -> NDArray[np.int64]:
    """Sort places by their `groups`, which are numbers from 0 to 2³¹. Within a group, they stay in this order.

    >>> grouped(np.array([3, 2, 1, 0]), np.array([1, 0, 1, 0])).tolist()
    [3, 1, 2, 0]
    """
    return order.take(_places(groups.take(order), np.arange(len(order))))


def _places(keys: NDArray[Any], places: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.sort(keys.astype(np.int64) << _PLACE_BITS | places) & (1 << _PLACE_BITS) - 1
