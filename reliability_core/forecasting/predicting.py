"""Forecast running parts from a learned model, thousands at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from reliability_core.forecasting.model import (
    GRID,
    WearModel,
    drift_kernels,
    inverses,
    reading_covariance,
    scatter_kernels,
    times_vector,
)
from reliability_core.forecasting.paths import Batch, Flags, Floats, WearPath, condensed, without_spikes

Status = Literal["ok", "limit_reached", "no_trend"]

ROUNDS = 6
BATCH_SIZE = 2000
TAIL_FREEDOM = 4  # of the Student law of rates: a part far from the fleet's rate is believed, not pulled back
MISFIT_FREEDOM = 8
SLIGHT_GAIN = 0.02  # without history, a smaller rise in wear is a trend only if it hardly scatters


@dataclass(frozen=True)
class Forecast:
    """Operating time from the last reading to the limit; None where there is no trend."""

    status: Status
    residual_life: float | None = None
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True)
class Estimates:
    """The path model's answer for each path, before the correction. NaN where there is no trend."""

    run: Floats  # operating time that the part has run, or for an unknown age seems to have run
    left: Floats
    path_std: Floats  # of the log of the whole life
    model_std: Floats  # of the log of what is left
    pace: Floats
    lead: Floats

    @property
    def signals(self) -> Floats:
        return np.stack([self.run / (self.run + self.left), self.pace, self.lead], axis=1)


def forecast_wear(model: WearModel, paths: Sequence[WearPath], *, confidence: float = 0.8) -> list[Forecast]:
    """One forecast per path, each of at least one reading. None depends on the other paths in the call."""
    with np.errstate(all="ignore"):  # a row that overflows has no forecast
        rows = _bounded(model, estimate(model, paths), np.array([p.age_known for p in paths]), confidence)
    forecasts = []
    for path, row, finite in zip(paths, rows.tolist(), np.isfinite(rows).sum(axis=1) == 3, strict=True):
        if path.wear[-1] >= 1 - 1e-9:
            forecasts.append(Forecast("limit_reached", 0.0, 0.0, 0.0))
        else:
            forecasts.append(Forecast("ok", *row) if finite else Forecast("no_trend"))
    return forecasts


def estimate(model: WearModel, paths: Sequence[WearPath]) -> Estimates:
    rows = np.empty((len(paths), 6))
    short = [condensed(without_spikes(path)) for path in paths]
    counts = np.array([len(path.wear) for path in short])
    for count in np.unique(counts):
        alike = np.flatnonzero(counts == count)
        for indexes in np.array_split(alike, 1 + len(alike) // BATCH_SIZE):
            with np.errstate(all="ignore"):
                rows[indexes] = _estimate_batch(model, Batch.of([short[index] for index in indexes]))
    return Estimates(*rows.T)


def _bounded(model: WearModel, found: Estimates, age_known: Flags, confidence: float) -> Floats:
    """Rows of residual life, lower and upper."""
    longer = np.where(age_known, model.correction.log_factor(found.signals), 0)
    left = np.maximum(found.left + (found.run + found.left) * np.expm1(longer), found.left / 2)
    whole = found.run + left
    width = np.where(age_known, model.correction.width, max(model.correction.width, 1))
    reach = width * stdtrit(3 + 2 * model.path_count, (1 + confidence) / 2)
    path_reach, model_reach = (np.minimum(reach * std, 5) for std in (found.path_std, found.model_std))
    shortest = np.maximum(left + whole * np.expm1(-path_reach), 0)
    lower = left * np.exp(-np.hypot(np.log(shortest / left), model_reach))
    upper = left * np.exp(np.hypot(np.log1p(whole * np.expm1(path_reach) / left), model_reach))
    return np.stack([left, lower, upper], axis=1)


@dataclass(frozen=True)
class _Placed:
    """Parts placed on the curve, with the model made linear there."""

    log_rate: Floats
    used: Floats  # share of life at each reading
    misfit: Floats  # of the readings, from where the fleet alone would put them
    by_rate: Floats
    by_start: Floats
    rate_variance: Floats
    start_variance: Floats
    precision: Floats
    score: Floats


def _estimate_batch(model: WearModel, batch: Batch) -> Floats:
    placed = _place(model, batch)
    now = np.minimum(placed.used[:, -1], GRID[-1])
    left, path_variance = _life_left(model, placed, now)
    # A part that strays from the model more than the others did gets wider bounds.
    squares = (placed.misfit * placed.score).sum(axis=1)
    path_variance *= np.maximum(1, (MISFIT_FREEDOM + squares) / (MISFIT_FREEDOM + batch.wear.shape[1]))
    whole, rate = now + left, np.exp(placed.log_rate)
    columns = [
        now / rate,
        left / rate,
        np.sqrt(path_variance) / whole,
        np.sqrt(_model_variance(model, placed, now)) / np.maximum(1 - now, 0.05),
        np.log(whole) - placed.log_rate + model.log_rate,
        np.log((model.curve.life_used(batch.wear[:, -1]) + 0.01) / (now / whole + 0.01)),
    ]
    return np.where(_has_trend(model, batch)[:, None], np.stack(columns, axis=1), np.nan)


def _place(model: WearModel, batch: Batch) -> _Placed:
    """Find each part's rate and, where its age is unknown, the share of life gone at its first reading."""
    curve, known = model.curve, batch.age_known
    times = batch.times - np.where(known, 0, batch.times[:, 0])[:, None]
    seen = curve.life_used(batch.wear)
    start = np.where(known, 0, seen[:, 0])
    gained, span = seen[:, -1] - start, times[:, -1]
    own = np.log(np.maximum(gained, 1e-4) / np.where(span > 0, span, 1))
    log_rate = np.where((span > 0) & (gained > 0.05), own, model.log_rate) if model.path_count else own
    start_variance = np.where(known, 0.0, 1.0)
    for _ in range(ROUNDS):
        used = start[:, None] + times * np.exp(log_rate)[:, None]
        by_start = curve.slope(used)
        by_rate = by_start * (used - start[:, None])
        apart = log_rate - model.log_rate if model.path_count else np.zeros_like(log_rate)
        rate_variance = _rate_variance(model, apart)
        misfit = batch.wear - curve.wear(used) + by_rate * apart[:, None]
        covariance = reading_covariance(model.scatter, scatter_kernels(curve, used, batch), batch.real)
        for variance, effect in ((rate_variance, by_rate), (start_variance, by_start)):
            covariance += variance[:, None, None] * effect[:, :, None] * effect[:, None, :]
        precision = inverses(np.nan_to_num(covariance, posinf=0, neginf=0) + 1e-10 * np.eye(len(used.T)))
        score = times_vector(precision, misfit)
        placed = _Placed(
            log_rate, used, misfit, by_rate, by_start, rate_variance, start_variance, precision, score
        )
        log_rate = log_rate + np.clip(rate_variance * (by_rate * score).sum(axis=1) - apart, -1, 1)
        start = np.clip(start + start_variance * (by_start * score).sum(axis=1), 0, 1)
    return placed


def _rate_variance(model: WearModel, apart: Floats) -> Floats:
    if not model.path_count:
        return np.full_like(apart, 25.0)
    variance = model.log_rate_variance * (1 + 1 / model.path_count)
    return (TAIL_FREEDOM * variance + apart**2) / (TAIL_FREEDOM + 1)


def _life_left(model: WearModel, placed: _Placed, now: Floats) -> tuple[Floats, Floats]:
    """The share of a life until the limit, and its variance, given the part's own readings."""
    offset, drifts = model.scatter[1], model.scatter[2:]
    slope_at_limit = float(model.curve.slope(np.array(1.0)))
    used = np.minimum(placed.used, GRID[-1])

    def drift(first: Floats, second: Floats) -> Floats:
        kernels = drift_kernels(first, second)
        return sum(variance * kernel for variance, kernel in zip(drifts, kernels, strict=True))

    def lead_link(at: Floats) -> Floats:
        """Covariance of the readings with how far the part is ahead of its schedule at `at`."""
        return drift(at[:, None], used) * placed.by_start + offset / slope_at_limit

    end = np.ones_like(now)
    lead_now = (lead_link(now) * placed.score).sum(axis=1)
    lead_end = (lead_link(end) * placed.score).sum(axis=1)
    # The last reading is short of the limit, so some life is left even if the smoothed path is past it.
    gap = np.maximum(1 - now - lead_now, 1e-3)
    left = gap * np.exp(np.clip((lead_now - lead_end) / gap, -1, 1))

    run = np.maximum(1 - np.where(placed.start_variance > 0, used[:, 0], 0), 0)
    link = lead_link(end) + (placed.rate_variance * run)[:, None] * placed.by_rate
    link += placed.start_variance[:, None] * placed.by_start
    before = drift(end, end) + offset / slope_at_limit**2 + placed.rate_variance * run**2
    explained = (link * times_vector(placed.precision, link)).sum(axis=1)
    return left, np.maximum(before + placed.start_variance - explained, 1e-12)


def _model_variance(model: WearModel, placed: _Placed, now: Floats) -> Floats:
    """Variance of the log life that comes from not knowing the curve and the fleet's rate exactly."""
    own = placed.rate_variance * (placed.by_rate * times_vector(placed.precision, placed.by_rate)).sum(axis=1)
    at = np.clip(now, 0.02, 0.95)
    by_curve = -model.curve.gradient(at) / (model.curve.slope(at) * at)[:, None]
    effect = np.concatenate([own[:, None] * by_curve, 1 - own[:, None]], axis=1)
    return np.einsum("pa,ab,pb->p", effect, model.uncertainty, effect)


def _has_trend(model: WearModel, batch: Batch) -> Flags:
    """A part's readings must rise, unless like parts show that it is too early to expect that."""
    times, wear, count = batch.times, batch.wear, batch.wear.shape[1]
    span, noise = times[:, -1] - times[:, 0], np.sqrt(model.scatter[0])
    aged = batch.age_known & (times[:, -1] > 0)
    from_new = aged & (wear[:, -1] > 1e-9)
    if count == 1:
        rising, gain = from_new, wear[:, 0]
    else:
        centred = (times - times.mean(axis=1, keepdims=True)) / span[:, None]
        leverage = (centred**2).sum(axis=1)
        gain = (centred * wear).sum(axis=1) / leverage
        around = wear - wear.mean(axis=1, keepdims=True) - gain[:, None] * centred
        error = np.sqrt((around**2).sum(axis=1) / max(count - 2, 1) / leverage)
        doubtful = (gain < SLIGHT_GAIN) & (not model.path_count)
        needed = np.where(doubtful, stdtrit(max(count - 2, 1), 0.99), 1.5)
        rising = gain > needed * error + 1e-9
        # Readings close together say little about the slope: then the wear since new is the trend.
        close = (span < 0.3 * times[:, -1]) & (gain > -4 * noise)
        rising |= from_new & close & (wear[:, -1] > 2 * error)
        rising &= from_new | ~batch.age_known
    if not model.path_count:
        return rising
    rate = np.exp(model.log_rate)
    first = np.where(
        batch.age_known, 0 if count == 1 else times[:, 0] * rate, model.curve.life_used(wear[:, 0])
    )
    watched = np.where(batch.age_known & (count == 1), times[:, -1], span)
    expected = model.curve.wear(first + watched * rate) - model.curve.wear(first)
    return rising | ((expected < 10 * noise) & (gain > -5 * noise))
