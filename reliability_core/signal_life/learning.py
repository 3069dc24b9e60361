"""Learns remaining life from runs, tries it on parts that it has not seen, and keeps it if it beats age."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtri

from reliability_core.errors import InputError
from reliability_core.field_data.life_fit import fit_life
from reliability_core.laws import Law
from reliability_core.operations.arrays import Flags, Floats, Integers
from reliability_core.signal_life.features import Describer, fit_describer
from reliability_core.signal_life.model import LEVELS, Scales, SignalModel, by_age
from reliability_core.signal_life.network import Network, fit_network
from reliability_core.signal_life.runs import SignalRun, check_runs

ENOUGH_FAILURES = 10
FOLDS, NETWORKS_PER_FOLD = 5, 2
MOST_RUNS = 500  # of those that failed, and of the others: more teach little
HORIZON = 0.6  # of a typical life: the backtest does not tell apart lives that are longer
LEAST_GAIN = 0.1  # of age alone's error

Reason = Literal["too_few_failures", "no_signal_changes", "no_gain_over_age"]


@dataclass(frozen=True)
class RemainingLife:
    """Counted from the run's latest sample: the median, with 80 % bounds."""

    median: float
    lower: float
    upper: float | None  # None beyond the longest life that the fleet has shown
    basis: Literal["signals", "age"]


@dataclass(frozen=True)
class Backtest:
    """Forecasts of lives that ended in failure, each by networks that saw nothing of that run's group."""

    failures: int
    horizon: float
    error: float  # root mean square, with forecast and truth capped at the horizon
    age_error: float
    coverage: float
    age_coverage: float


@dataclass(frozen=True)
class LearnedLife:
    failures: int
    widths: tuple[int, int]  # the numbers of condition and duty signals
    longest_life: float
    law: Law | None  # the Weibull distribution of the same lives
    model: SignalModel | None = None
    reason: Reason | None = None  # why there is no model
    backtest: Backtest | None = None
    drivers: tuple[float, ...] = ()  # each condition signal's share in moving the forecasts

    def forecast(self, run: SignalRun) -> RemainingLife | None:
        """From age where there is no model, or the run has none of the signals that it reads."""
        check_runs([run], self.widths)
        if self.model and self.model.describer.reads(track := self.model.describer.track(run)):
            return self._life(run, self.model.remaining(self.model.describer.describe(track)[-1:]), "signals")
        return self._life(run, by_age(self.law, run.ages[-1:]), "age") if self.law else None

    def _life(self, run: SignalRun, levels: Floats, basis: Literal["signals", "age"]) -> RemainingLife:
        lower, median, upper = map(float, levels[0])
        shown = run.ages[-1] + upper <= self.longest_life
        return RemainingLife(median, lower, upper if shown else None, basis)


@dataclass(frozen=True)
class _Rows:
    """One for each sampled step of each run."""

    described: Floats
    ages: Floats
    remaining: Floats
    failed: Flags
    run: Integers


def learn_life(runs: Sequence[SignalRun]) -> LearnedLife:
    """Give every run, failed or not: leaving out the survivors would make all lives look short."""
    if not runs:
        raise InputError("runs", "Needs at least one run.")
    check_runs(runs)
    widths = runs[0].condition.shape[1], runs[0].duty.shape[1]
    law = _life_law(runs)
    known = sum(run.failed for run in runs), widths, max(run.last_age for run in runs), law
    runs, weights = _thinned(runs)
    lives = [run.last_age for run in runs if run.failed]
    fold = _folds(runs)
    if law is None or len(lives) < ENOUGH_FAILURES or len(set(fold[[run.failed for run in runs]])) < FOLDS:
        return LearnedLife(*known, reason="too_few_failures")
    describer = fit_describer(runs, float(np.median(lives)))
    if not describer.directions.size:
        return LearnedLife(*known, reason="no_signal_changes")
    rows = _rows(runs, describer)
    model, held_out = _fit(rows, fold[rows.run], weights[rows.run], describer)
    backtest, gains = _backtest(rows, held_out, law, HORIZON * describer.life)
    sure = gains.mean() > 2 * gains.std(ddof=1) / np.sqrt(len(gains))
    if not sure or backtest.error > (1 - LEAST_GAIN) * backtest.age_error:
        return LearnedLife(*known, reason="no_gain_over_age", backtest=backtest)
    return LearnedLife(*known, model=model, backtest=backtest, drivers=_drivers(model, runs))


def _life_law(runs: Sequence[SignalRun]) -> Law | None:
    watched = [run for run in runs if run.last_age > run.ages[0]]
    failed, others = [run for run in watched if run.failed], [run for run in watched if not run.failed]
    try:
        return fit_life(
            law="weibull",
            failures=[run.last_age for run in failed],
            failure_entries=[run.ages[0] for run in failed],
            suspensions=[run.last_age for run in others],
            suspension_entries=[run.ages[0] for run in others],
        ).law
    except InputError:
        return None


def _thinned(runs: Sequence[SignalRun]) -> tuple[list[SignalRun], Floats]:
    """A random choice, and the number of runs that each one stands for."""
    shuffled = [runs[index] for index in np.random.default_rng(0).permutation(len(runs))]
    kinds = [[run for run in shuffled if run.failed == failed] for failed in (True, False)]
    weights = [max(len(kind) / MOST_RUNS, 1) for kind in kinds for _ in kind[:MOST_RUNS]]
    return [run for kind in kinds for run in kind[:MOST_RUNS]], np.array(weights, float)


def _folds(runs: Sequence[SignalRun]) -> Integers:
    """Runs that failed come first, so each fold has its share of them."""
    groups = [("run", index) if run.group is None else run.group for index, run in enumerate(runs)]
    fold = {group: place % FOLDS for place, group in enumerate(dict.fromkeys(groups))}
    return np.array([fold[group] for group in groups])


def _rows(runs: Sequence[SignalRun], describer: Describer) -> _Rows:
    parts = []
    for index, run in enumerate(runs):
        track = describer.track(run)
        ages = track.ages[track.sampled]
        marks = np.full(len(ages), run.failed), np.full(len(ages), index)
        parts.append((describer.describe(track)[track.sampled], ages, run.last_age - ages, *marks))
    return _Rows(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _fit(rows: _Rows, fold: Integers, weights: Floats, describer: Describer) -> tuple[SignalModel, Floats]:
    """The model, and each row's remaining life at `LEVELS` by the networks that did not see it."""
    scales = Scales.of(rows.described, rows.remaining[rows.failed], describer)
    given, values = scales.rows(rows.described), scales.values(rows.remaining)
    networks: list[Network] = []
    mean, deviation = np.zeros((2, len(given)))
    for index in range(FOLDS):
        out = fold == index
        for _ in range(NETWORKS_PER_FOLD):
            taught = given[~out], values[~out], rows.failed[~out], weights[~out]
            networks.append(fit_network(*taught, seed=len(networks)))
        own = networks[-NETWORKS_PER_FOLD:]
        mean[out], deviation[out] = np.mean([network(given[out]) for network in own], axis=0)
    scores = _quantiles((values - mean) / deviation, rows.failed, weights)
    held_out = scales.remaining(mean[:, None] + np.outer(deviation, scores))
    return SignalModel(describer, scales, tuple(networks), scores), held_out


def _quantiles(scores: Floats, exact: Flags, weights: Floats) -> Floats:
    """At `LEVELS`, by Kaplan-Meier: a run that did not fail only shows that its error is larger."""
    order = np.argsort(scores)
    at_risk = np.cumsum(weights[order][::-1])[::-1]
    reached = 1 - np.cumprod(1 - (exact * weights)[order] / at_risk)
    places = np.searchsorted(reached, LEVELS)
    found = scores[order][np.minimum(places, len(scores) - 1)]
    return np.asarray(np.where(places < len(scores), found, np.maximum(found, ndtri(LEVELS))))


def _backtest(rows: _Rows, held_out: Floats, law: Law, horizon: float) -> tuple[Backtest, Floats]:
    """Also each failed run's gain over age alone, in squared error."""
    truth, run = rows.remaining[rows.failed], np.unique(rows.run[rows.failed], return_inverse=True)[1]

    def judged(levels: Floats) -> tuple[Floats, float]:
        squares = (np.minimum(levels[:, 1], horizon) - np.minimum(truth, horizon)) ** 2
        inside = (levels[:, 0] <= truth) & (truth <= levels[:, 2])
        return np.bincount(run, squares) / np.bincount(run), float(inside.mean())

    ours, coverage = judged(held_out[rows.failed])
    ages, age_coverage = judged(by_age(law, rows.ages[rows.failed]))
    errors = float(np.sqrt(ours.mean())), float(np.sqrt(ages.mean()))
    return Backtest(len(ours), horizon, *errors, coverage, age_coverage), ages - ours


def _drivers(model: SignalModel, runs: Sequence[SignalRun]) -> tuple[float, ...]:
    """How far the forecasts move when one signal is held at its usual value."""
    describer = model.describer
    tracks = [describer.track(run) for run in runs if run.failed][:20]

    def forecasts(without: int | None) -> Floats:
        rows = np.vstack([describer.describe(track, without)[::-5] for track in tracks])
        return np.minimum(model.remaining(rows)[:, 1], HORIZON * describer.life)

    usual, moves = forecasts(None), np.zeros(len(describer.directions))
    for signal in describer.used:
        moves[signal] = np.abs(forecasts(signal) - usual).mean()
    return tuple((moves / (moves.sum() or 1)).tolist())
