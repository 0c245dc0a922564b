"""The little statistics that figures print or draw."""

from collections.abc import Sequence

import numpy as np

from extval_db.graph import Array

_FEWEST_FOR_CORRELATION = 5


def spearman(first: Sequence[float], second: Sequence[float]) -> tuple[float, float] | None:
    """Return the rank correlation and its p-value, or None for a constant column or too few values."""
    from scipy.stats import spearmanr

    if len(first) < _FEWEST_FOR_CORRELATION or len(set(first)) == 1 or len(set(second)) == 1:
        return None
    correlation, p_value = spearmanr(first, second)
    return float(correlation), float(p_value)


def correlation_text(first: Sequence[float], second: Sequence[float]) -> str:
    found = spearman(first, second)
    return f"Spearman {signed(found[0])}" if found else "Spearman undefined"


def signed(value: float) -> str:
    return f"{value:z.2f}".replace("-", "−")


def density(values: Array, at: Array, *, bounded: bool = False) -> Array:
    """Return a Gaussian kernel density. If `bounded`, mass beyond the ends of `at` is mirrored back."""
    from scipy.stats import gaussian_kde

    if np.ptp(values) < 1e-9:
        return np.zeros(len(at))
    estimate = gaussian_kde(values, lambda kde: 0.7 * kde.silverman_factor())
    return estimate(at) + (estimate(2 * at[0] - at) + estimate(2 * at[-1] - at) if bounded else 0)
