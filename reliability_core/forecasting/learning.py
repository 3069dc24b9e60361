"""Fit the path model to a fleet's paths: Gauss-Newton steps for the curve and the rates, alternating with
restricted-likelihood updates of the scatter (after Lindstrom and Bates 1990)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reliability_core.forecasting import model as prior
from reliability_core.forecasting.correction import FEWEST_PATHS, Correction, fit_correction
from reliability_core.forecasting.model import (
    Curve,
    WearModel,
    inverses,
    reading_covariance,
    scatter_kernels,
    times_vector,
)
from reliability_core.forecasting.paths import (
    Batch,
    Floats,
    WearPath,
    condensed,
    crossing_time,
    without_spikes,
)
from reliability_core.forecasting.predicting import estimate

MOST_PATHS = 200
ROUNDS = 12
CROSSING_NOISE = 0.25  # the share of one reading's noise that is put down to the interpolated crossing
# Which of the curve's parameters may move, and the log odds in favour of that: none (the textbook's curve),
# a slope that grows steadily, another exponent, all.
CURVE_CHOICES = (((), 1.5), ((1,), 0.5), ((0,), 0.0), ((0, 1, 2, 3, 4), 0.0))
# The same for the kinds of scatter: noise alone, noise and offset, all.
SCATTER_CHOICES = (((1, 0, 0, 0, 0), 2.0), ((1, 1, 0, 0, 0), 1.0), ((1, 1, 1, 1, 1), 0.0))
FEWEST_READINGS = 40


def learn_wear(paths: Sequence[WearPath], *, exponent: float = 1.0) -> WearModel:
    """Learn from up to MOST_PATHS paths, spread evenly over those given. They need not reach the limit."""
    usable = [part for path in spread(paths, 2 * MOST_PATHS) if (part := _teaching_part(path))]
    if not usable or not _wear_grows(usable):
        return WearModel.textbook(exponent)
    rising = [path for path in usable if (path.times / path.times[-1]) @ np.maximum(path.wear, 0) > 1e-6]
    taught = spread(rising, MOST_PATHS)
    batch = Batch.of(taught)
    model = WearModel.textbook(_starting_exponent(batch, exponent))
    log_rates = _first_log_rates(model.curve, batch)
    model = replace(
        model,
        log_rate=float(np.median(log_rates)),
        log_rate_variance=prior.RATE_PRIOR_VARIANCE + float(np.var(log_rates)),
        path_count=len(log_rates),
        furthest_wear=float(batch.wear.max()),
    )
    textbook = model.curve.parameters
    for _ in range(ROUNDS):
        model, log_rates = _improve(model, log_rates, batch, textbook, prior.CURVE_PRIOR_STD)
    # The forecast follows the plainest curve that the paths allow; its bounds keep the doubt of the freest.
    uncertainty, freedom = model.uncertainty, _plainest_curve(model, textbook)
    for _ in range(ROUNDS // 2):
        model, log_rates = _improve(model, log_rates, batch, textbook, freedom)
    model = replace(model, scatter=_plainest_scatter(model, log_rates, batch))
    model = replace(model, uncertainty=uncertainty)
    return replace(model, correction=_learn_from_misses(model, taught))


def spread(paths: Sequence[WearPath], most: int) -> Sequence[WearPath]:
    """An even sample, the same for the same paths in the same order."""
    if len(paths) <= most:
        return paths
    return [paths[index] for index in np.linspace(0, len(paths) - 1, most).astype(int)]


def _teaching_part(path: WearPath) -> WearPath | None:
    """The path up to just past the limit: how it goes on from there says nothing about the life."""
    if not path.age_known:
        return None
    path = without_spikes(path)
    past = path.wear > 1.1
    keep = (np.cumsum(past) - past == 0) & (path.wear > -0.5) & (path.wear < 2.5)
    if not (path.times[keep] > 0).any():
        return None
    return condensed(WearPath(path.times[keep], path.wear[keep]))


def _wear_grows(paths: Sequence[WearPath]) -> bool:
    """Whether the paths, taken together, move toward the limit by more than their own scatter."""
    gains = np.array([path.wear[-1] - (path.wear[0] if len(path.wear) > 2 else 0) for path in paths])
    error = gains.std(ddof=1) / np.sqrt(len(gains)) if len(gains) > 1 else 0.0
    return bool(gains.mean() > max(min(2 * error, 0.1), 0.01)) and any(p.wear[-1] > 0.01 for p in paths)


def _starting_exponent(batch: Batch, textbook: float) -> float:
    """The textbook's, unless the paths' common log-log slope is clearly under half of it.

    A few paths of running-in wear would otherwise pass for straight lines with large offsets.
    """
    seen = batch.real & (batch.times > 0) & (batch.wear > 0.1)
    counts = seen.sum(axis=1, keepdims=True)
    logs = np.log(np.where(seen, [batch.times, batch.wear], 1))
    ages, wear = (logs - logs.sum(axis=2, keepdims=True) / np.maximum(counts, 1)) * seen
    freedom, leverage = counts.sum() - np.count_nonzero(counts) - 1, (ages**2).sum()
    if freedom < 2 or not leverage > 0:
        return textbook
    slope = (ages * wear).sum() / leverage
    error = np.sqrt(((wear - slope * ages) ** 2).sum() / freedom / leverage)
    return float(slope) if slope > 0.05 and slope + 3 * error < textbook / 2 else textbook


def _first_log_rates(curve: Curve, batch: Batch) -> Floats:
    span = batch.times[:, -1]
    share = batch.times / span[:, None] * batch.real
    used = (share * curve.life_used(batch.wear)).sum(axis=1) / (share**2).sum(axis=1)
    return np.log(np.maximum(used, 1e-3)) - np.log(span)


def _improve(
    model: WearModel, log_rates: Floats, batch: Batch, textbook: Floats, freedom: Floats
) -> tuple[WearModel, Floats]:
    curve, real, spread_variance = model.curve, batch.real, model.log_rate_variance
    used = batch.times * np.exp(log_rates)[:, None]
    by_rate = curve.slope(used) * used * real
    kernels = scatter_kernels(curve, used, batch)
    covariance = reading_covariance(model.scatter, kernels, real)
    precision = inverses(covariance + spread_variance * by_rate[:, :, None] * by_rate[:, None, :])

    # What all parts share, with each part's own rate integrated out.
    design = np.concatenate([curve.gradient(used) * real[:, :, None], by_rate[:, :, None]], axis=2)
    misfit = (batch.wear - curve.wear(used)) * real + by_rate * (log_rates - model.log_rate)[:, None]
    weighted = precision @ design
    stiffness = np.append(freedom**-2.0, 1e-2)
    uncertainty = np.linalg.inv(np.einsum("pia,pib->ab", design, weighted) + np.diag(stiffness))
    pull = stiffness * np.append(textbook - curve.parameters, 0.0)
    step = uncertainty @ (np.einsum("pia,pi->a", weighted, misfit) + pull)
    score = times_vector(precision, misfit - design @ step)
    own = spread_variance * (by_rate * score).sum(axis=1)

    # Each variance becomes the size of its effects over the number of them that the data determine.
    projection = precision - weighted @ uncertainty @ weighted.transpose(0, 2, 1)
    sizes = model.scatter**2 * np.einsum("kpij,pij->k", kernels, score[:, :, None] * score[:, None, :])
    counts = model.scatter * np.einsum("kpij,pij->k", kernels, projection)
    rate_count = spread_variance * (by_rate * times_vector(projection, by_rate)).sum()

    damping = 1 / max(1.0, float(np.abs(step[:-1] / prior.CURVE_PRIOR_STD).max()), 2 * abs(step[-1]))
    improved = replace(
        model,
        curve=Curve(np.clip(curve.parameters + damping * step[:-1], -8, [2.3, 8, 8, 8, 8])),
        scatter=(sizes + prior.SCATTER_PRIOR_WEIGHT * prior.SCATTER_PRIOR)
        / (counts + prior.SCATTER_PRIOR_WEIGHT),
        log_rate=model.log_rate + damping * float(step[-1]),
        log_rate_variance=float(
            (own @ own + prior.RATE_PRIOR_WEIGHT * prior.RATE_PRIOR_VARIANCE)
            / (rate_count + prior.RATE_PRIOR_WEIGHT)
        ),
        uncertainty=uncertainty,
    )
    change = model.log_rate + step[-1] + own - log_rates
    return improved, log_rates + np.clip(damping * change, -0.7, 0.7)


def _plainest_curve(model: WearModel, textbook: Floats) -> Floats:
    """The prior spread of the curve's parameters under the likeliest choice (Savage-Dickey ratios)."""
    moved = model.curve.parameters - textbook

    def log_odds(choice: tuple[tuple[int, ...], float]) -> float:
        held = np.setdiff1d(np.arange(len(moved)), choice[0])
        covariance = model.uncertainty[np.ix_(held, held)]
        distance = moved[held] @ np.linalg.solve(covariance, moved[held])
        narrowing = np.log(prior.CURVE_PRIOR_STD[held]).sum() - np.linalg.slogdet(covariance)[1] / 2
        return float(choice[1] + narrowing - distance / 2)

    free = max(CURVE_CHOICES, key=log_odds)[0]
    return np.where(np.isin(np.arange(len(moved)), free), prior.CURVE_PRIOR_STD, 1e-4)


def _plainest_scatter(model: WearModel, log_rates: Floats, batch: Batch) -> Floats:
    """Without the kinds of scatter that enough paths give no sign of: allowing for them costs accuracy."""
    if model.path_count < FEWEST_PATHS or batch.real.sum() < FEWEST_READINGS:
        return model.scatter
    used = batch.times * np.exp(log_rates)[:, None]
    by_rate = model.curve.slope(used) * used * batch.real
    misfit = (batch.wear - model.curve.wear(used)) * batch.real + by_rate * (log_rates - model.log_rate)[
        :, None
    ]
    kernels = scatter_kernels(model.curve, used, batch)
    of_rates = model.log_rate_variance * by_rate[:, :, None] * by_rate[:, None, :]

    def log_likelihood(scatter: Floats) -> float:
        covariance = reading_covariance(scatter, kernels, batch.real) + of_rates
        distance = (misfit * times_vector(inverses(covariance), misfit)).sum()
        return float(-(distance + np.linalg.slogdet(covariance)[1].sum()) / 2)

    choices = [(model.scatter * kept, log_odds) for kept, log_odds in SCATTER_CHOICES]
    return max(choices, key=lambda choice: log_likelihood(choice[0]) + choice[1])[0]


def _learn_from_misses(model: WearModel, paths: Sequence[WearPath]) -> Correction:
    """Replay the paths that reached the limit, forecasting at each reading on the way."""
    replays = [
        (owner, life, path.first(int(index) + 1))
        for owner, path in enumerate(paths)
        if (life := crossing_time(path))
        for index in np.flatnonzero((path.times > 0.1 * life) & (path.times < 0.9 * life))
    ]
    if not replays:
        return Correction()
    owners, lives, starts = zip(*replays, strict=True)
    found = estimate(model, starts)
    whole = found.run + found.left
    stds = np.hypot(found.path_std, found.model_std * found.left / whole)
    made = np.isfinite(stds) & (found.run > 0)
    misses = np.log(np.array(lives) / whole)
    blur = CROSSING_NOISE * float(np.sqrt(model.scatter[0]) / model.curve.slope(np.array(1.0)))
    return fit_correction(found.signals[made], misses[made], stds[made], np.array(owners)[made], blur)
