"""Means over a standard normal variable, for integrands with steps and far tails."""

import numpy as np

from reliability_core.laws import Normal

REACH = 12.0  # less than 1e-32 of the law lies beyond
SCORES = np.linspace(-REACH, REACH, 97)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def normal_rule(breaks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Scores z and weights w with E[f(Z)] = w @ f(z), if f is smooth between the `breaks`.

    An adaptive rule can step over a narrow feature unawares, so the caller says where they are.
    """
    edges = np.union1d(SCORES, breaks[np.abs(breaks) < REACH])
    half_widths = np.diff(edges)[:, None] / 2
    scores = (edges[:-1, None] + half_widths * (1 + _NODES)).ravel()
    return scores, (half_widths * _WEIGHTS).ravel() * Normal(0, 1).density(scores)


def complementary(holds: float, fails: float) -> tuple[float, float]:
    """Two integrals that should add up to 1, with the larger taken from the more accurate smaller."""
    return (1 - fails, fails) if fails < holds else (holds, 1 - holds)
