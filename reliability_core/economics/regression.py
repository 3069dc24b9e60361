"""Poisson regression with a gamma level for each vehicle, integrated out, and normal priors."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaln

from reliability_core.operations.arrays import Floats, Integers

LEAST_SPREAD = 0.07
ASSUMED_VEHICLES = 20  # that the model's own scatter counts as, beside the scatter seen


class LevelRegression:
    """Each row is a cell of the vehicle `owner`, counted from 0 and in order. The priors are centred on 0.

    `spread` is the coefficient of variation of the vehicles' levels, whose mean is 1.
    """

    def __init__(
        self,
        design: Floats,
        owner: Integers,
        *,
        counts: Floats,
        exposures: Floats,
        prior_sds: Floats,
        spread: float,
    ) -> None:
        self.design, self.owner, self.counts, self.exposures = design, owner, counts, exposures
        self.firsts = np.flatnonzero(np.diff(owner, prepend=-1))
        self.precision, self.weight = prior_sds**-2.0, spread**-2
        self.totals = self._by_vehicle(counts)
        self.level_errors = (self.weight + self.totals) ** -0.5

    def solve(self, beta: Floats) -> Floats:
        """Newton's method. The objective is concave, so halving a step always helps."""
        for _ in range(50):
            gradient = self.design.T @ (self.counts - self._fitted(beta)) - self.precision * beta
            step = np.linalg.solve(self._information(beta) + np.diag(self.precision), gradient)
            if gradient @ step < 1e-3:
                return beta + step
            reached = self._objective(beta)
            while self._objective(beta + step) < reached:
                step /= 2
            beta = beta + step
        return beta

    def levels(self, beta: Floats) -> Floats:
        return (self.weight + self.totals) / (self.weight + self._by_vehicle(self._means(beta)))

    def dispersion(self, beta: Floats) -> float:
        """Of the cells about their vehicle's own total: above 1 where jobs come in bursts."""
        means = self._means(beta)
        expected = np.maximum(self._by_vehicle(means), 1e-300)[self.owner]
        fitted = means * self.totals[self.owner] / expected
        by_chance = float(fitted @ (1 - means / expected))
        return float(np.sum((self.counts - fitted) ** 2)) / by_chance if by_chance > 1 else 1.0

    def likeliest_spread(self, beta: Floats) -> float:
        expected = self._by_vehicle(self._means(beta))

        def misfit(spread: float) -> float:
            k = spread**-2
            terms = gammaln(k + self.totals) - gammaln(k) + k * np.log(k)
            return -float(np.sum(terms - (k + self.totals) * np.log(k + expected)))

        return float(minimize_scalar(misfit, bounds=(LEAST_SPREAD, 2), options={"xatol": 0.005}).x)

    def covariance(self, beta: Floats) -> Floats:
        """From the vehicles' own scatter (a sandwich), and from the model's where they are few."""
        information, prior = self._information(beta), np.diag(self.precision)
        inverse = np.linalg.inv(information + prior)
        scores = self._by_vehicle(self.design * (self.counts - self._fitted(beta))[:, None])
        freedom = max(len(scores) - float(np.trace(inverse @ information)), 0)
        scatter = (len(scores) * scores.T @ scores + ASSUMED_VEHICLES * information) / (
            freedom + ASSUMED_VEHICLES
        )
        return inverse @ (scatter + prior) @ inverse

    def _by_vehicle(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.firsts)

    def _means(self, beta: Floats) -> Floats:
        return self.exposures * np.exp(np.clip(self.design @ beta, -200, 200))

    def _fitted(self, beta: Floats) -> Floats:
        return self._means(beta) * self.levels(beta)[self.owner]

    def _objective(self, beta: Floats) -> float:
        expected = self._by_vehicle(self._means(beta))
        likelihood = self.counts @ (self.design @ beta) - (self.weight + self.totals) @ np.log(
            self.weight + expected
        )
        return float(likelihood - self.precision @ beta**2 / 2)

    def _information(self, beta: Floats) -> Floats:
        weighted = self.design * self._fitted(beta)[:, None]
        sums = self._by_vehicle(weighted)
        return self.design.T @ weighted - sums.T @ (sums / (self.weight + self.totals)[:, None])
