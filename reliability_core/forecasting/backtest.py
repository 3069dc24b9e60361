"""How the forecast would have done on paths whose end is known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reliability_core import power_law
from reliability_core.forecasting.learning import learn_wear
from reliability_core.forecasting.paths import Floats, WearPath, crossing_time, without_spikes
from reliability_core.forecasting.predicting import forecast_wear

FIRST_SHARE, LAST_SHARE = 0.2, 0.8  # of a life, between which forecasts are made
MOST_FORECASTS_PER_PATH = 30
ENOUGH_LIVES = 5
LOWER_LEVELS = (0.9, 0.8, 0.7, 0.6, 0.5)


@dataclass(frozen=True)
class Backtest:
    """One entry per forecast. Residual lives are NaN where a method saw no trend."""

    path: NDArray[np.int64]  # index among the paths given
    age: Floats
    life: Floats
    forecast: Floats
    lower: Floats
    upper: Floats
    textbook: Floats

    @property
    def truth(self) -> Floats:
        return self.life - self.age

    def between(self, first_share: float, last_share: float) -> "Backtest":
        """The forecasts that were made from one share of life up to another."""
        gone = self.age / self.life
        chosen = (gone >= first_share) & ((gone < last_share) | (last_share >= LAST_SHARE))
        return Backtest(*(column[chosen] for column in vars(self).values()))

    @property
    def life_count(self) -> int:
        return len(np.unique(self.path))

    @property
    def error(self) -> float | None:
        """Mean absolute error, as a share of the true life."""
        return _mean(np.abs(self.forecast - self.truth) / self.life)

    @property
    def textbook_error(self) -> float | None:
        return _mean(np.abs(self.textbook - self.truth) / self.life)

    @property
    def coverage(self) -> float | None:
        """The share of forecasts whose bounds held the truth."""
        held = (self.lower <= self.truth) & (self.truth <= self.upper)
        return _mean(np.where(np.isfinite(self.forecast), held, np.nan))


def _mean(values: Floats) -> float | None:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else None


def backtest(
    paths: Sequence[WearPath], *, exponent: float = 1.0, confidence: float = 0.8, folds: int | None = None
) -> Backtest:
    """Forecast each path that reached the limit, from a model that has not seen it.

    Paths are left out one at a time, or in so many `folds`.
    """
    lives = {index: life for index, path in enumerate(paths) if (life := _true_life(path))}
    tested = list(lives)
    fold_count = min(folds or len(tested), len(tested))
    rows: list[tuple[float | None, ...]] = []
    for fold in range(fold_count):
        left_out = set(tested[fold::fold_count])
        trials = [
            (index, start) for index in sorted(left_out) for start in _starts(paths[index], lives[index])
        ]
        if not trials:
            continue
        others = [path for index, path in enumerate(paths) if index not in left_out]
        model = learn_wear(others, exponent=exponent)
        forecasts = forecast_wear(model, [start for _, start in trials], confidence=confidence)
        for (index, start), made in zip(trials, forecasts, strict=True):
            bounded = (made.residual_life, made.lower, made.upper)
            rows.append((index, start.times[-1], lives[index], *bounded, textbook_life(start, exponent)))
    table = np.array(rows, dtype=float).reshape(-1, 7)
    return Backtest(table[:, 0].astype(np.int64), *table[:, 1:].T)


def textbook_life(path: WearPath, exponent: float) -> float:
    """The residual life by the power law from new through the last reading; NaN without a trend."""
    progress = power_law.progress(path.wear[-1], exponent)
    return float(power_law.time_to_limit(progress, power_law.progress_rate(progress, path.times[-1])))


def level_to_test(paths: Sequence[WearPath]) -> float:
    """The wear that stands for the limit in a backtest.

    A careful shop replaces parts before the limit, so that few lives are ever seen to its end. The few that
    are were the quickest; the test then runs to the highest level that a good part of them passed.
    """
    needed = max(ENOUGH_LIVES, len(paths) / 3)
    levels = (1.0, *LOWER_LEVELS)
    counts = [sum(bool(_true_life(path.to_level(level))) for path in paths) for level in levels]
    enough = min(needed, max(counts))
    return next(level for level, count in zip(levels, counts, strict=True) if count >= enough)


def _true_life(path: WearPath) -> float | None:
    return crossing_time(without_spikes(path)) if path.age_known else None


def _starts(path: WearPath, life: float) -> Iterator[WearPath]:
    inside = np.flatnonzero((path.times >= FIRST_SHARE * life) & (path.times <= LAST_SHARE * life))
    for index in inside[:: 1 + len(inside) // MOST_FORECASTS_PER_PATH]:
        yield path.first(index + 1)
