"""Extremely randomised trees as plain arrays, which can be kept, and asked without loading scikit-learn."""

from typing import NamedTuple

import numpy as np

from extval_db.graph import Array

_LARGEST_LEAF, _NETWORKS_PER_LEAF_SIZE = 3, 100


class Forest(NamedTuple):
    """The nodes of all trees, each tree in preorder: a node's left child comes right after it."""

    roots: Array
    features: Array  # that a node splits by; negative at a leaf
    numbers: Array  # a node's threshold, or a leaf's answer
    right: Array
    gains: Array  # of each feature

    def answers(self, queries: Array) -> Array:
        """Return a row for each query, with each tree's answer."""
        trees = len(self.roots)
        nodes = np.tile(self.roots, len(queries))
        moving = np.arange(len(nodes))
        while len(moving := moving[self.features[nodes[moving]] >= 0]):
            at = nodes[moving]
            goes_left = queries[moving // trees, self.features[at]] <= self.numbers[at]
            nodes[moving] = np.where(goes_left, at + 1, self.right[at])
        return self.numbers[nodes].reshape(len(queries), trees)


def grow(inputs: Array, outputs: Array, trees: int, seed: int) -> Forest:
    """scikit-learn's own forest spends longer on its checks than on such small trees."""
    from sklearn import config_context
    from sklearn.tree import ExtraTreeRegressor

    leaf = min(len(outputs) // _NETWORKS_PER_LEAF_SIZE + 1, _LARGEST_LEAF)
    tree = ExtraTreeRegressor(max_features=None, min_samples_leaf=leaf, random_state=np.random.RandomState(seed))
    with config_context(assume_finite=True, skip_parameter_validation=True):
        grown = [tree.fit(inputs, outputs, check_input=False).tree_ for _ in range(trees)]
    roots = np.cumsum([0, *(one.node_count for one in grown[:-1])])
    features = np.concatenate([one.feature for one in grown]).astype(np.int8)
    numbers = np.concatenate([np.where(one.feature < 0, one.value.ravel(), one.threshold) for one in grown])
    right = np.concatenate([root + one.children_right for root, one in zip(roots, grown, strict=True)])
    gains = np.sum([one.compute_feature_importances(normalize=False) for one in grown], axis=0)
    return Forest(roots, features, numbers, right.astype(np.int32), gains)
