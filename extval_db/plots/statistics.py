"""The little statistics that figures print or draw. Importing scipy.stats would take longer than drawing them."""

from collections.abc import Sequence

import numpy as np

from extval_db.analysis.statistics import spearman
from extval_db.graph import Array

_FEWEST_FOR_CORRELATION = 5


def tested_correlation(first: Sequence[float], second: Sequence[float]) -> tuple[float, float] | None:
    """Return the rank correlation and its p-value, or None for a constant column or too few values."""
    from scipy.special import betainc

    if len(first) < _FEWEST_FOR_CORRELATION or len(set(first)) == 1 or len(set(second)) == 1:
        return None
    correlation = spearman(np.asarray(first), np.asarray(second))
    return correlation, float(betainc((len(first) - 2) / 2, 0.5, 1 - correlation**2))  # the two-sided t-test


def correlation_text(first: Sequence[float], second: Sequence[float]) -> str:
    found = tested_correlation(first, second)
    return f"Spearman {signed(found[0])}" if found else "Spearman undefined"


def signed(value: float) -> str:
    return f"{value:z.2f}".replace("-", "−")


def density(values: Array, at: Array, *, bounded: bool = False) -> Array:
    """Return a Gaussian kernel density. If `bounded`, mass beyond the ends of `at` is mirrored back."""
    if np.ptp(values) < 1e-9:
        return np.zeros(len(at))
    # Less than Silverman's rule, which blurs separate peaks into one.
    width = 0.7 * values.std(ddof=1) * (0.75 * len(values)) ** -0.2
    centres = np.concatenate([values, 2 * at[0] - values, 2 * at[-1] - values]) if bounded else values
    bumps = np.exp(-0.5 * ((at[:, None] - centres) / width) ** 2)
    return bumps.sum(axis=1) / (len(values) * width * np.sqrt(2 * np.pi))
