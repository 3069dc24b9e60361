"""What each condition signal reads under a given duty: a plane and a scatter for each operating regime."""

from dataclasses import dataclass

import numpy as np

from reliability_core.operations.arrays import Floats, Integers

MOST_REGIMES = 12
ROWS_PER_REGIME = 300
MOST_ROWS = 40_000
SLOPE_PENALTY = (
    0.01  # duty that varies by under a tenth of its whole spread within a regime has no slope there
)
WILD = 6.0  # standard deviations, beyond which a value does not shape the fit


@dataclass(frozen=True)
class Regimes:
    duty_mean: Floats
    duty_scale: Floats
    centres: Floats  # regime × duty
    planes: Floats  # regime × (1 + duty) × condition
    scatter: Floats  # regime × condition; infinite where the signal is constant or absent

    def departures(self, condition: Floats, duty: Floats) -> Floats:
        """In units of the regime's scatter. NaN where a value is missing or says nothing."""
        scaled = (duty - self.duty_mean) / self.duty_scale
        regime = _nearest(scaled, self.centres)
        terms = _terms(scaled, self.centres[regime])
        expected = np.einsum("rd,rdc->rc", terms, self.planes[regime])
        scatter = self.scatter[regime]
        return np.where(np.isfinite(scatter), (condition - expected) / scatter, np.nan)


def fit_regimes(condition: Floats, duty: Floats) -> Regimes:
    if len(condition) > MOST_ROWS:
        chosen = np.random.default_rng(0).choice(len(condition), MOST_ROWS, replace=False)
        condition, duty = condition[chosen], duty[chosen]
    masked = np.ma.masked_invalid(duty)
    mean, spread = masked.mean(axis=0).filled(0), masked.std(axis=0).filled(0)
    scale = np.where(spread > 1e-9 * np.abs(mean), spread, np.inf)
    scaled = (duty - mean) / scale
    centres = _centres(scaled)
    regime = _nearest(scaled, centres)
    terms = _terms(scaled, centres[regime])
    planes = np.zeros((len(centres), terms.shape[1], condition.shape[1]))
    scatter = np.full((len(centres), condition.shape[1]), np.inf)
    for index in range(len(centres)):
        inside = regime == index
        for signal, values in enumerate(condition[inside].T):
            planes[index, :, signal], scatter[index, signal] = _fit_plane(terms[inside], values)
    return Regimes(mean, scale, centres, planes, scatter)


def _centres(scaled: Floats) -> Floats:
    from sklearn.cluster import KMeans

    measured = scaled[:, np.isfinite(scaled).any(axis=0)]
    rows = np.nan_to_num(scaled[np.isfinite(measured).all(axis=1)])
    count = min(MOST_REGIMES, len(rows) // ROWS_PER_REGIME, len(np.unique(rows, axis=0)))
    if count < 2:
        return np.zeros((1, scaled.shape[1]))
    return np.asarray(KMeans(count, n_init=3, random_state=0).fit(rows).cluster_centers_)


def _nearest(scaled: Floats, centres: Floats) -> Integers:
    return np.asarray(np.nansum((scaled[:, None] - centres) ** 2, axis=2).argmin(axis=1))


def _terms(scaled: Floats, centres: Floats) -> Floats:
    return np.c_[np.ones(len(scaled)), np.nan_to_num(scaled - centres)]


def _fit_plane(terms: Floats, values: Floats) -> tuple[Floats, float]:
    kept = np.isfinite(values)
    plane = np.zeros(terms.shape[1])
    if kept.sum() < 5 * terms.shape[1]:
        return plane, np.inf
    low, middle, high = np.quantile(values[kept], [0.02, 0.5, 0.98])
    kept &= np.abs(values - middle) <= WILD * (high - low) / 4
    if high == low:
        return plane, np.inf
    given, centred = terms[kept], values[kept] - middle
    penalty = np.diag(np.r_[0, np.full(terms.shape[1] - 1, SLOPE_PENALTY * len(given))])
    plane = np.linalg.solve(given.T @ given + penalty, given.T @ centred)
    scatter = float(np.std(centred - given @ plane))
    plane[0] += middle
    return plane, scatter
