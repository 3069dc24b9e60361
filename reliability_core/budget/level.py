"""What moves the whole fleet at once: the season, a drift, shifts that last a year or two, and odd months.

The ratio of what happened to what the vehicles' rates explain is a Gaussian process over the months. How
large each of the four is, is not fitted but averaged over a grid by the evidence, so a short log gets a wide
band, and a fleet that has shifted before gets a wider one than a fleet that never has.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.special import softmax

from reliability_core.operations.arrays import Floats

# Standard deviations, as shares of the level, each with its prior weight.
DRIFTS = {0.002: 0.75, 0.06: 0.25}  # a year
SHIFTS = {0.005: 0.45, 0.06: 0.2, 0.13: 0.25, 0.35: 0.1}
SEASONS = {0.02: 0.4, 0.1: 0.4, 0.45: 0.2}
ODD_MONTHS = {0.01: 0.35, 0.07: 0.35, 0.22: 0.3}
SPELL_YEARS = 0.25  # half of what is odd about a month lasts about so long
SHIFT_YEARS = 3.0  # in which a shift fades to 1/e
SEASON_WIDTH = 0.35  # of the periodic kernel: months further apart than two are hardly alike
LEAST_LEVEL = 0.02


@dataclass(frozen=True)
class Level:
    """The factor on the vehicles' rates in each coming month."""

    mean: Floats
    covariance: Floats  # relative


def forecast_level(
    amounts: Floats, expected: Floats, dispersion: float, past: Floats, ahead: Floats, *, seasonal: bool
) -> Level:
    """`past` and `ahead` are the middles of the months, in years."""
    seen = expected > 0
    amounts, expected, past = amounts[seen], expected[seen], past[seen]
    fading = np.exp((past - past[-1]) / SHIFT_YEARS)
    scale = max(float(amounts @ fading / (expected @ fading)), LEAST_LEVEL)
    deviations, count = amounts / (scale * expected) - 1, len(past)

    times = np.append(past, ahead) - past[-1]
    apart = np.abs(times[:, None] - times)
    kernels = np.array(
        [
            np.outer(times, times),
            np.exp(-apart / SHIFT_YEARS),
            np.exp(-0.5 * (np.sin(np.pi * apart) / SEASON_WIDTH) ** 2),
            (np.eye(len(times)) + np.exp(-apart / SPELL_YEARS)) / 2,
        ]
    )
    fixed = 1 + np.diag(np.append(dispersion / (scale * expected), np.zeros(len(ahead))))
    grids = DRIFTS, SHIFTS, SEASONS if seasonal else {0.0: 1.0}, ODD_MONTHS
    evidence, means, squares = [], [], []
    for choice in product(*(grid.items() for grid in grids)):
        sizes, weights = np.array(choice).T
        joint = fixed + np.tensordot(sizes**2, kernels, 1)
        root = cholesky(joint[:count, :count], lower=True, check_finite=False)
        known = np.column_stack([deviations, joint[:count, count:]])
        solved = solve_triangular(root, known, lower=True, check_finite=False)
        white, links = solved[:, 0], solved[:, 1:]
        evidence.append(np.log(weights).sum() - np.log(root.diagonal()).sum() - white @ white / 2)
        means.append(white @ links)
        squares.append(joint[count:, count:] - links.T @ links + np.outer(means[-1], means[-1]))
    chances = softmax(evidence)
    mean = chances @ np.array(means)
    covariance = np.tensordot(chances, np.array(squares), 1) - np.outer(mean, mean)
    level = np.maximum(1 + mean, LEAST_LEVEL)
    return Level(scale * level, covariance / np.outer(level, level))
