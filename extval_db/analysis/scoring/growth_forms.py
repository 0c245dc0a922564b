"""Ways in which costs grow that a curve in log n and log m follows badly: sums of terms, and steps."""

import functools
from collections.abc import Callable

import numpy as np

from extval_db.graph import Array

Growth = Callable[[Array, Array], Array]  # from n and m to values; NaN where it says nothing
Form = Callable[[Array, Array, Array], Growth]  # fits values to n and m


def _terms(n: Array, m: Array) -> Array:
    return np.column_stack([np.ones(len(n)), n, m, n * np.log(n), m * np.log(n), m**1.5, m**2 / n, n**2, n * m])


def _silent(n: Array, m: Array) -> Array:
    return np.full(len(n), np.nan)


def sum_of_terms(n: Array, m: Array, values: Array, *, logarithmic: bool) -> Growth:
    """Fit a running time such as a + b·m·log n, by its relative errors and with no negative factor."""
    from scipy.optimize import nnls

    if values.max() > 300 if logarithmic else values.min() <= 0:
        return _silent
    relative = _terms(n, m) / (10 ** np.maximum(values, -300) if logarithmic else values)[:, None]
    units = relative.max(axis=0)
    try:
        factors = nnls(relative / units, np.ones(len(values)))[0] / units
    except RuntimeError:  # it did not converge
        return _silent
    return lambda n, m: np.log10(_terms(n, m) @ factors) if logarithmic else _terms(n, m) @ factors


def steps(n: Array, m: Array, values: Array, *, size: Growth) -> Growth:
    """Fit values that never fall as `size` grows, such as those of a table that doubles. It stays within the sizes."""
    from scipy.optimize import isotonic_regression

    sizes, position, counts = np.unique(np.log(size(n, m)), return_inverse=True, return_counts=True)
    levels = isotonic_regression(np.bincount(position, values) / counts, weights=counts).x

    def nearest_level(n: Array, m: Array) -> Array:
        asked = np.log(size(n, m))
        nearest = np.searchsorted((sizes[1:] + sizes[:-1]) / 2, asked)
        return np.where((sizes[0] <= asked) & (asked <= sizes[-1]), levels[nearest], np.nan)

    return nearest_level


FORMS: tuple[Form, ...] = (
    *(functools.partial(sum_of_terms, logarithmic=logarithmic) for logarithmic in (False, True)),
    *(functools.partial(steps, size=size) for size in (lambda n, m: n, lambda n, m: m, np.add)),
)
