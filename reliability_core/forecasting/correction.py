"""A pooled regression on the path model's own misses, kept only where it backtests better.

The path model takes a part's rate and its drift to be unrelated. Real parts are not always so: in some
batches a quick start foretells a quicker finish. Paths that reached the limit show it, and they also show how
wide the bounds have to be.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reliability_core.forecasting.paths import Floats

FEWEST_PATHS = 6
PENALTIES = (1e-4, 1e-3, 1e-2, 1e-1)
# The share of the error that the regression must remove to count at all, and to count in full.
DOUBTFUL_GAIN = 0.0
CLEAR_GAIN = 0.2
NORMAL_80 = 1.2816


@dataclass(frozen=True)
class Correction:
    """A row of signals: share of life used, log life against the fleet's, log lead of the last reading."""

    weights: Floats | None = None
    least: Floats | None = None
    most: Floats | None = None
    width: float = 1.0

    def log_factor(self, signals: Floats) -> Floats:
        """By how much to lengthen each life. It never extrapolates beyond the signals learned from."""
        if self.weights is None:
            return np.zeros(len(signals))
        terms = _terms(np.clip(signals, self.least, self.most))
        return (terms * self.weights).sum(axis=1) * (1 - signals[:, 0])


def _terms(signals: Floats) -> Floats:
    used, pace, lead = signals.T
    log_used = np.log(used)
    shapes = np.stack([np.ones_like(used), log_used, used], axis=1)
    return np.concatenate([shapes, shapes * pace[:, None], shapes * lead[:, None]], axis=1)


def fit_correction(
    signals: Floats, misses: Floats, stds: Floats, owners: NDArray[np.int64], blur: float
) -> Correction:
    """`misses` are log(true life / forecast life), `stds` their claimed size and `owners` their paths.

    `blur` is the part of a miss that lies in the true life itself, which is read off noisy readings.
    """
    paths = np.unique(owners)
    if len(paths) < FEWEST_PATHS:
        return Correction()
    design = _terms(signals) * (1 - signals[:, :1])
    size = np.sqrt((design**2).mean(axis=0)) + 1e-9
    scaled = design / size
    trials = [_left_out(scaled, misses, owners, penalty) for penalty in PENALTIES]
    weights, left = min(trials, key=lambda trial: np.abs(trial[1]).mean())
    gain = 1 - np.abs(left).mean() / max(np.abs(misses).mean(), 1e-12)
    trust = float(np.clip((gain - DOUBTFUL_GAIN) / (CLEAR_GAIN - DOUBTFUL_GAIN), 0, 1))
    remaining = trust * left + (1 - trust) * misses
    seen = np.quantile(np.abs(remaining) / np.hypot(stds, blur), 0.8) / NORMAL_80
    width = float(max(seen, 0.1) ** (len(paths) / (len(paths) + 3)))
    if not trust:
        return Correction(width=width)
    return Correction(trust * weights / size, signals.min(axis=0), signals.max(axis=0), width)


def _left_out(
    design: Floats, misses: Floats, owners: NDArray[np.int64], penalty: float
) -> tuple[Floats, Floats]:
    """Ridge weights from all paths, and each row's miss under weights fitted without its own path."""
    _, starts, group = np.unique(owners, return_index=True, return_inverse=True)
    grams = np.add.reduceat(design[:, :, None] * design[:, None, :], starts)
    moments = np.add.reduceat(design * misses[:, None], starts)
    gram = grams.sum(axis=0) + penalty * len(misses) * np.eye(design.shape[1])
    moment = moments.sum(axis=0)
    without = np.linalg.solve(gram - grams, (moment - moments)[:, :, None])[:, :, 0]
    return np.linalg.solve(gram, moment), misses - (design * without[group]).sum(axis=1)
