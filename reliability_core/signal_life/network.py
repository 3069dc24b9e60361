"""A small neural network that gives a normal distribution, and learns from lower limits too.

scikit-learn's regressors take no censored values, and most lives in a fleet are cut short or running.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import log_ndtr

from reliability_core.operations.arrays import Flags, Floats

WIDTHS = (32, 32)
MOST_STEPS, BATCH, PASSES = 2000, 256, 30
RATE, DECAY = 0.004, 0.1
NOISE = 0.05  # added to the rows, so that a part is not recognised by its exact level


@dataclass(frozen=True)
class Network:
    layers: tuple[Floats, ...]  # the last row of each is its bias

    def __call__(self, rows: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation."""
        out = _forward(self.layers, rows)[-1]
        return out[:, 0], _deviation(out[:, 1])


def fit_network(rows: Floats, values: Floats, exact: Flags, weights: Floats, seed: int) -> Network:
    """By Adam on the likelihood, from input of unit scale. A value that is not `exact` is a lower limit."""
    random = np.random.default_rng(seed)
    sizes = rows.shape[1], *WIDTHS, 2
    layers = tuple(random.normal(0, a**-0.5, (a + 1, b)) for a, b in pairwise(sizes))
    layers[-1][:] *= 0.1
    pushes, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    steps = int(np.clip(PASSES * len(rows) // BATCH, 200, MOST_STEPS))
    batches = random.choice(len(rows), (steps, BATCH), p=weights / weights.sum())
    for step, batch in enumerate(batches, 1):
        given = rows[batch] + NOISE * random.standard_normal((BATCH, rows.shape[1]))
        rate = RATE * min(step / 50, 1 - step / steps)
        gradients = _gradients(layers, given, values[batch], exact[batch])
        for layer, gradient, push, square in zip(layers, gradients, pushes, squares, strict=True):
            push += 0.1 * (gradient - push)
            square += max(0.01, 1 / step) * (gradient**2 - square)
            layer -= rate * push / (np.sqrt(square) + 1e-8)
            layer[:-1] *= 1 - rate * DECAY
    return Network(layers)


def _deviation(raw: Floats) -> Floats:
    return np.exp(np.clip(raw, -4, 2))


def _forward(layers: tuple[Floats, ...], rows: Floats) -> list[Floats]:
    outputs = [rows]
    for layer in layers:
        out = outputs[-1] @ layer[:-1] + layer[-1]
        outputs.append(out if layer is layers[-1] else np.tanh(out))
    return outputs


def _gradients(layers: tuple[Floats, ...], rows: Floats, values: Floats, exact: Flags) -> list[Floats]:
    *inputs, out = _forward(layers, rows)
    deviation = _deviation(out[:, 1])
    score = (values - out[:, 0]) / deviation
    pull = np.where(exact, score, np.exp(-(score**2) / 2 - log_ndtr(-score)) / np.sqrt(2 * np.pi))
    # Each row is weighted by its deviation, or the rows that are easy to forecast would get all the effort.
    error = np.column_stack([-pull, (exact - pull * score) * deviation])
    gradients = []
    for layer, given in zip(layers[::-1], inputs[::-1], strict=True):
        gradients.append(np.vstack([given.T @ error, error.sum(axis=0)]))
        error = error @ layer[:-1].T * (1 - given**2)
    return gradients[::-1]
