"""Finds the vehicles whose signal has departed for good, and when it would reach a limit."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import theilslopes

from reliability_core.drift.expected import WILD, duty_effect, robust_deviation, shared_effect
from reliability_core.errors import InputError
from reliability_core.operations.arrays import Floats, Integers, group_starts

LOOKBACK_DAYS = 180  # that a caller should give
RECENT = 7  # days with samples that are judged
LEAST_PAST, MOST_PAST = 10, 60  # the earliest days with samples, which give a vehicle's own level
SURE = 4.4  # standard errors; it is tried every day, on every signal
LEAST_SIZE = 1.5  # noise widths: a smaller departure is not worth a visit, however sure
MODEL_ERROR = 0.06  # of the change that duty and like vehicles explain; more if few days taught it
TREND_DAYS = 14
FURTHEST_DAYS = 730


@dataclass(frozen=True)
class Drift:
    """One vehicle's signal. The arrays hold a mean for each day with samples."""

    days: Integers
    seen: Floats
    expected: Floats
    noise: float  # the standard deviation of a day's mean around the expected value
    judged: bool  # False while the vehicle's own past is too short
    departure: float = 0.0  # of the recent days from what was expected
    drifting: bool = False
    since_day: int | None = None
    per_day: float | None = None  # None unless the departure is surely growing

    def limit_day(self, lower: float | None, upper: float | None) -> int | None:
        """When the signal, under its recent duty, would reach the limit that it is moving toward."""
        if self.per_day is None or (limit := upper if self.per_day > 0 else lower) is None:
            return None
        last = self.days > self.days[-1] - TREND_DAYS
        left = (self.seen - self.expected)[last] - self.per_day * (self.days[last] - self.days[-1])
        level = self.expected[last].mean() + np.median(left)
        days = max((limit - level) / self.per_day, 0)
        return int(self.days[-1] + np.ceil(days)) if days <= FURTHEST_DAYS else None


@dataclass(frozen=True)
class _Usual:
    noise: float  # of a day's mean
    wander: float
    width: float  # of a row's noise
    model_error: float


def find_drifts(vehicle: Integers, day: Integers, values: Floats, duty: Floats) -> dict[int, Drift]:
    """Judges one signal of like vehicles, each at its latest day.

    A row is a sample, or the mean of an hour or a day, with a column of `duty` for each duty signal and NaN
    for a gap. Give a vehicle's rows from the fitting of its present part only.
    """
    if not len(vehicle) == len(day) == len(values) == len(duty) or duty.ndim != 2:
        raise InputError("values", "Give a vehicle, a day and a row of duty for each value.")
    rows = np.flatnonzero(np.isfinite(values))
    if not len(rows):
        return {}
    rows = rows[np.lexsort((day[rows], vehicle[rows]))]
    names, vehicle = np.unique(vehicle[rows], return_inverse=True)
    day, values = day[rows], values[rows]
    effect = duty_effect(vehicle, day, values, duty[rows])
    starts = np.flatnonzero(group_starts(vehicle, day))
    counts = np.diff(np.r_[starts, len(values)])
    seen, explained = np.add.reduceat(values, starts) / counts, np.add.reduceat(effect, starts) / counts
    steps = np.diff(values - effect)[np.diff(vehicle) == 0]
    width = max(robust_deviation(steps) / np.sqrt(2), 0.7 * _resolution(values))
    vehicle, day = vehicle[starts], day[starts]
    explained += shared_effect(vehicle, day, seen - explained)
    each = np.split(np.arange(len(day)), np.flatnonzero(group_starts(vehicle))[1:])
    noise, wander = _usual_noise([(seen - explained)[own] for own in each])
    usual = _Usual(noise, wander, width, MODEL_ERROR + 3 / np.sqrt(len(day)))
    return {
        int(name): _judge(day[own], seen[own], explained[own], usual)
        for name, own in zip(names, each, strict=True)
    }


def _resolution(values: Floats) -> float:
    """A sensor that ticks over by one step has not drifted."""
    distinct = np.unique(values)
    return float(np.diff(distinct).min()) if len(distinct) > 1 else 0.0


def _past(left: Floats) -> Floats:
    """Ends a fortnight back where it can, so that a new drift does not teach the level."""
    return left[: min(MOST_PAST, max(len(left) - 2 * RECENT, LEAST_PAST))]


def _day_noise(left: Floats) -> float:
    return robust_deviation(np.diff(left)) / np.sqrt(2)


def _usual_noise(lefts: list[Floats]) -> tuple[float, float]:
    """A typical vehicle's noise from day to day, and the slower wander that a week does not average out."""
    noises = [_day_noise(left) for left in lefts if len(left) >= LEAST_PAST]
    noise = float(np.median(noises)) if noises else 0.0
    pasts = [past for past in map(_past, lefts) if len(past) >= 3 * RECENT]
    weeks = [past[: len(past) // RECENT * RECENT].reshape(-1, RECENT).mean(axis=1) for past in pasts]
    scores = [(week - week.mean()) * np.sqrt(len(week) / (len(week) - 1)) for week in weeks]
    weekly = robust_deviation(np.concatenate(scores)) if scores else 0.0
    return noise, float(np.sqrt(max(weekly**2 - noise**2 / RECENT, 0)))


def _judge(days: Integers, seen: Floats, explained: Floats, usual: _Usual) -> Drift:
    wander = usual.wander
    left = seen - explained
    past = _past(left)
    noise = float(np.sqrt((len(left) * _day_noise(left) ** 2 + 30 * usual.noise**2) / (len(left) + 30)))
    level = _calm_mean(past, np.hypot(noise, wander))
    shown = days, seen, explained + level, float(np.hypot(noise, wander))
    if len(left) < LEAST_PAST + RECENT:
        return Drift(*shown, judged=False)
    away = left - level
    departure = _calm_mean(away[-RECENT:], noise)
    error = np.sqrt((noise**2 / RECENT + wander**2) * (1 + RECENT / len(past)))
    moved = explained[-RECENT:].mean() - explained[: len(past)].mean()
    least = max(
        np.hypot(SURE * error, usual.model_error * moved), LEAST_SIZE * usual.width, 1e-9 * abs(level)
    )
    toward = np.sign(departure) * away
    # Lasting: on most of the recent days, and still on the last three.
    lasting = min(np.median(toward[-RECENT:]), np.median(toward[-3:])) > 0.6 * least
    if abs(departure) <= least or not lasting:
        return Drift(*shown, judged=True, departure=departure)
    onset = int(np.argmin(np.cumsum(np.r_[0, toward[:-1] - least / 4])))
    trend = slice(min(max(onset, len(days) - 2 * TREND_DAYS), len(days) - TREND_DAYS), None)
    slope, _, slowest, _ = theilslopes(toward[trend], days[trend], alpha=0.8)
    per_day = float(np.sign(departure) * slope) if slowest > 0 else None
    return Drift(*shown, True, departure, True, int(days[onset]), per_day)


def _calm_mean(values: Floats, noise: float) -> float:
    """A mean that one wild day cannot move far."""
    middle = np.median(values)
    return float(middle + np.clip(values - middle, -WILD / 2 * noise, WILD / 2 * noise).mean())
