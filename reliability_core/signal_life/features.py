"""Turns a run's signals into a short description of its past at each step of age."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from reliability_core.operations.arrays import Floats, Integers, ratio
from reliability_core.signal_life.regimes import WILD, Regimes, fit_regimes
from reliability_core.signal_life.runs import SignalRun

STEPS_PER_LIFE = 200  # of a typical life
MOST_STEPS = 10 * STEPS_PER_LIFE  # an older past is not read
MEMORIES = (3, 6, 12, 25, 50)  # steps
FIRST_STEPS = 30  # that show a part's own level
MOST_DIRECTIONS = 3


@dataclass(frozen=True)
class Track:
    """A run's departures from its regimes, at steps of age that end at the last sample."""

    ages: Floats
    sums: Floats  # step × signal
    counts: Floats

    @property
    def sampled(self) -> Integers:
        return np.flatnonzero(self.counts.any(axis=1))

    def mean(self, steps: slice) -> Floats:
        return ratio(self.sums[steps].sum(axis=0), self.counts[steps].sum(axis=0))


@dataclass(frozen=True)
class Describer:
    regimes: Regimes
    life: float  # a typical one
    directions: Floats  # signal × direction: how the signals move together before a failure

    @property
    def used(self) -> Integers:
        return np.flatnonzero(self.directions.any(axis=1))

    def reads(self, track: Track) -> bool:
        return bool(track.counts[:, self.used].any())

    def track(self, run: SignalRun) -> Track:
        return _track(run, self.regimes, self.life)

    def describe(self, track: Track, without: int | None = None) -> Floats:
        """A row for each step, from that step's past alone. `without` holds one signal at its usual value."""
        used = self.used
        sums, counts = track.sums[:, used] * (used != without), track.counts[:, used]
        directions = self.directions[used]
        sizes = directions[:, 0] ** 2

        def level(total: Floats, count: Floats) -> Floats:
            seen = count > 0
            # The signals that a vehicle sends stand in for those that it lacks.
            share = np.maximum(seen @ sizes / sizes.sum(), 0.1)
            return np.asarray(total / np.where(seen, count, 1) @ directions / share[:, None])

        first = counts.cumsum(axis=0) <= FIRST_STEPS
        start = level((sums * first).cumsum(axis=0), (counts * first).cumsum(axis=0))
        whole = level(sums.cumsum(axis=0), counts.cumsum(axis=0))
        recent = [level(_fading(sums, memory), _fading(counts, memory)) for memory in MEMORIES]
        changes = np.diff([*recent, whole, start], axis=0)
        watched = (track.ages - track.ages[0]) / self.life
        return np.column_stack([recent[1], start, *changes, np.log(track.ages / self.life + 0.1), watched])


def fit_describer(runs: Sequence[SignalRun], life: float) -> Describer:
    regimes = fit_regimes(np.vstack([run.condition for run in runs]), np.vstack([run.duty for run in runs]))
    tracks = [_track(run, regimes, life) for run in runs if run.failed]
    return Describer(regimes, life, _directions(tracks))


def _track(run: SignalRun, regimes: Regimes, life: float) -> Track:
    step = life / STEPS_PER_LIFE
    back = np.rint((run.ages[-1] - run.ages) / step)
    read = back < MOST_STEPS
    departures = np.clip(regimes.departures(run.condition[read], run.duty[read]), -3 * WILD, 3 * WILD)
    steps = (back[read][0] - back[read]).astype(int)
    sums, counts = np.zeros((2, steps[-1] + 1, departures.shape[1]))
    np.add.at(sums, steps, np.nan_to_num(departures))
    np.add.at(counts, steps, np.isfinite(departures))
    ages = np.maximum(run.ages[-1] - step * np.arange(steps[-1], -1, -1), 0)
    return Track(ages, sums, counts)


def _fading(values: Floats, memory: float) -> Floats:
    return np.asarray(lfilter([1], [1, -np.exp(-1 / memory)], values, axis=0))


def _directions(tracks: Sequence[Track]) -> Floats:
    """The main directions of change before the failures; several modes of failure give several."""
    early, late, noise = [], [], []
    for track in tracks:
        count = len(track.ages)
        tenth, half = max(count // 10, 1), count // 2
        start, middle = track.mean(slice(tenth)), track.mean(slice(max(half - tenth // 2, 0), half + tenth))
        early.append(middle - start)
        late.append(track.mean(slice(-tenth, None)) - middle)
        levels = ratio(track.sums, track.counts)[track.sampled]
        noise.append(np.diff(levels, axis=0))
    before, after = np.ma.masked_invalid(early), np.ma.masked_invalid(late)
    change, seen = before + after, (before + after).count(axis=0)
    # A signal tells of wear if it moves one way in most lives, or far more toward the end than earlier.
    one_way = np.abs(change.mean(axis=0)) * np.sqrt(seen) > 4 * change.std(axis=0)
    quickens = (after**2).mean(axis=0) > (before**2).mean(axis=0) * np.exp(7 / np.sqrt(np.maximum(seen, 1)))
    jitter = np.ma.masked_invalid(np.vstack(noise)).std(axis=0).filled(0)
    useful = np.ma.filled(one_way | quickens, False) & (seen >= len(tracks) / 4)
    weights = useful / np.maximum(jitter, 0.05)
    _, sizes, axes = np.linalg.svd(change.filled(0) * weights, full_matrices=False)
    count = min(MOST_DIRECTIONS, int((sizes > 0.02 * sizes.max(initial=0)).sum()))
    return np.asarray(weights[:, None] * axes[:count].T)
