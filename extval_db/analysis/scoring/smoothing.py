"""The part of a value that follows from n and m: the smooth function of the two that predicts other networks best."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from extval_db.analysis.observed import worst_finished
from extval_db.analysis.scoring.growth_forms import FORMS, Form
from extval_db.analysis.statistics import folds_of
from extval_db.graph import Array

_FOLDS = 10
_PENALTIES = np.array([10, 1, 1e-1, 1e-2, 1e-3, 1e-5, 1e-7])
_BUMPS_ON_A_LINE, _BUMPS_ON_A_SIDE = 12, 7
_FILLING_ROUNDS = 8
_SIMPLER_WINS_WITHIN = 1.01
_SIZE_MATTERS, _EXACT_WINS_BELOW = 0.6, 0.95


@dataclass(frozen=True)
class SizeFit:
    held_out: Array  # for each known network, from a fit that saw none of its group
    filled: Array  # the values, with each one over a limit replaced by its mean, given that it is
    at: Callable[[Array, Array], Array]  # what it expects of graphs with this n and m
    error: float  # the mean of the absolute residuals

    @property
    def residuals(self) -> Array:
        return self.filled - self.held_out


class SizeSmoother:
    """Ridge regression on log n, log m and Gaussian bumps along either or both. Cross-validation picks the form."""

    def __init__(self, n: Array, m: Array, groups: Array) -> None:
        self._n, self._m, sizes = n, m, _logs(n, m)
        self._low, self._span = sizes.min(axis=0), np.ptp(sizes, axis=0)
        folds = folds_of(groups, _FOLDS)
        self._folds = [np.flatnonzero(folds == fold) for fold in np.unique(folds)]
        self._designs = self._designs_for(n, m)
        self._inverses = {shape: self._inverses_for(design) for shape, design in self._designs.items()}

    def fit(self, values: Array) -> SizeFit:
        """Fit values of which the infinite ones are only known to lie beyond the finite ones (a Tobit model)."""
        over = np.isinf(values)
        if not over.any():
            return self._best(values)
        if over.all():
            return self._best(np.zeros(len(values)))
        sign, bound = np.sign(values[over][0]), worst_finished(values)
        plane = self._designs["plane"]
        means = plane @ np.linalg.lstsq(plane[~over], values[~over], rcond=1e-6)[0]
        filled = values.copy()
        spread = float(np.std(values[~over] - means[~over]))
        for _ in range(_FILLING_ROUNDS):
            spread = max(spread, 1e-9)
            beyond, variance = _normal_tail(sign * (bound - means[over]) / spread)
            filled[over] = means[over] + sign * spread * beyond
            fit = self._best(filled.copy())
            means = fit.at(self._n, self._m)
            spread = math.sqrt((np.sum((filled - means) ** 2) + spread**2 * variance.sum()) / len(values))
        return fit

    def _at(self, shape: str, coefficients: Array, n: Array, m: Array) -> Array:
        """Beyond the known sizes, a smooth form goes on as a plane."""
        return self._designs_for(n, m)[shape] @ coefficients

    def _designs_for(self, n: Array, m: Array) -> dict[str, Array]:
        """Return the columns of each form, from the simplest on. The first three are never penalised."""
        # A side on which the known networks hardly differ would blow up their small differences.
        unit = (_logs(n, m) - self._low) / np.where(self._span > 0.01, self._span, np.inf)
        inside = np.clip(unit, 0, 1)
        plane = np.column_stack([np.ones(len(unit)), unit[:, 1:]])
        across, up = _bumps(inside[:, 1], _BUMPS_ON_A_SIDE), _bumps(inside[:, 2], _BUMPS_ON_A_SIDE)
        return {
            "constant": plane[:, :1],
            "plane": plane,
            "curve in m": np.hstack([plane, _bumps(inside[:, 1], _BUMPS_ON_A_LINE)]),
            "curve in n": np.hstack([plane, _bumps(inside[:, 0], _BUMPS_ON_A_LINE)]),
            "surface": np.hstack([plane, (across[:, :, None] * up[:, None, :]).reshape(len(unit), -1)]),
        }

    def _inverses_for(self, design: Array) -> Array:
        """Return the inverse normal matrix by penalty and left-out fold. The last fold leaves nothing out."""
        whole = design.T @ design
        grams = np.stack([*(whole - design[fold].T @ design[fold] for fold in self._folds), whole])
        penalised = np.arange(design.shape[1]) >= 3
        penalties = _PENALTIES if penalised.any() else _PENALTIES[:1]
        ridges = np.stack([np.diag(np.where(penalised, penalty, 1e-7)) for penalty in penalties])
        return np.linalg.inv(grams[None] + ridges[:, None])

    def _best(self, values: Array) -> SizeFit:
        """Where size explains much, what a smooth form misses would pass for structure, as twins share the size."""
        smooth = self._smoothest(values)
        if smooth.error > _SIZE_MATTERS * np.abs(values - np.median(values)).mean():
            return smooth
        exact = min((self._crossed(form, values, smooth) for form in FORMS), key=lambda fit: fit.error)
        return exact if exact.error < _EXACT_WINS_BELOW * smooth.error else smooth

    def _crossed(self, form: Form, values: Array, smooth: SizeFit) -> SizeFit:
        held_out = smooth.held_out.copy()
        for fold in self._folds if len(self._folds) > 1 else ():
            rest = np.delete(np.arange(len(values)), fold)
            held_out[fold] = form(self._n[rest], self._m[rest], values[rest])(self._n[fold], self._m[fold])
        held_out, whole = np.where(np.isnan(held_out), smooth.held_out, held_out), form(self._n, self._m, values)

        def at(n: Array, m: Array) -> Array:
            said = whole(n, m)
            return np.where(np.isnan(said), smooth.at(n, m), said)

        return SizeFit(held_out, values, at, float(np.abs(held_out - values).mean()))

    def _smoothest(self, values: Array) -> SizeFit:
        centre = values.mean()
        centred = values - centre
        best, least = None, math.inf
        for shape, design in self._designs.items():
            whole = design.T @ centred
            sums = np.stack([*(whole - design[fold].T @ centred[fold] for fold in self._folds), whole])
            coefficients = np.einsum("pfij,fj->pfi", self._inverses[shape], sums)
            coefficients[:, :, 0] += centre
            held_out = np.empty((len(coefficients), len(values)))
            for number, fold in enumerate(self._folds):
                held_out[:, fold] = coefficients[:, number] @ design[fold].T
            for penalty, error in enumerate(np.abs(held_out - values).mean(axis=1).tolist()):
                if best is None or error * _SIMPLER_WINS_WITHIN < least - 1e-12:
                    at = functools.partial(self._at, shape, coefficients[penalty, -1])
                    # The means of the folds would part equal values, and give them an order that passes for a trend.
                    expected = np.full(len(values), centre) if shape == "constant" else held_out[penalty]
                    best, least = SizeFit(expected, values, at, error), error
        assert best is not None
        return best


def _logs(n: Array, m: Array) -> Array:
    return np.log10(np.column_stack([n, m, m / n]))


def _bumps(positions: Array, count: int) -> Array:
    return np.exp(-0.5 * ((positions[:, None] - np.linspace(0, 1, count)) * (count - 1) / 1.4) ** 2)


def _normal_tail(start: Array) -> tuple[Array, Array]:
    """Return the mean and the variance of a standard normal value, given that it exceeds `start`."""
    from scipy.special import erfcx

    mean = math.sqrt(2 / math.pi) / erfcx(np.maximum(start, -20) / math.sqrt(2))
    return mean, np.clip(1 + start * mean - mean**2, 0, 1)
