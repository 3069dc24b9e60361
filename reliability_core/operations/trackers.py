"""Judges a tracker's counter against the vehicle's other evidence, before it is given a vote."""

from enum import Enum, auto

import numpy as np

from reliability_core.operations.arrays import DAY_S, HOUR_S, Flags, Floats, Integers
from reliability_core.operations.consistency import ROUNDING, StepRule
from reliability_core.operations.points import Evidence, Rank
from reliability_core.operations.series import Series, clean_series

LEAST_POINTS = 2  # on each side of a step: a machine makes no typo twice
_TIMES_MEAN_RATE = 5
_ENOUGH_JOBS = 3  # a reading outweighs fewer
_SCALE_WITHIN_S = 60 * DAY_S  # further from a known value, a match of scales is chance
_LEVEL_TOLERANCE, _RISE_TOLERANCE, _FAR_OFF = 0.01, 0.2, 8


class Verdict(Enum):
    DASHBOARD = auto()  # it shows the dashboard's figure
    OWN_ZERO = auto()
    UNUSABLE = auto()


def judge_tracker(
    evidence: Evidence, index: Integers, others: Series, rule: StepRule, *, may_be_summed: bool
) -> list[tuple[Integers, Verdict]]:
    """A verdict for each part of the tracker's points. A wrong scale is corrected in `evidence.shown`."""
    known = _Known(evidence, others, rule)
    if not len(known.values) and not may_be_summed:
        return [(index, Verdict.DASHBOARD)]
    series = clean_series(evidence, index, rule, least_points=LEAST_POINTS)
    rescaled = False
    for part in series.parts():
        good = series.index[part][series.good[part]]
        if len(good) and len(known.values) and (scale := _Comparison(known, good).scale()) != 1:
            evidence.shown[series.index[part]] *= scale
            rescaled = True
    if rescaled:
        series = clean_series(evidence, index, rule, least_points=LEAST_POINTS)

    verdicts: list[tuple[Integers, Verdict]] = []
    for part in series.parts():
        good = series.index[part][series.good[part]]
        follows_dashboard = bool(verdicts) and verdicts[-1][1] is Verdict.DASHBOARD
        if not len(good):
            verdict = Verdict.UNUSABLE
        elif follows_dashboard and not (known.latest[-1:] >= evidence.earliest[good[0]]).any():
            verdict = Verdict.DASHBOARD  # nothing says otherwise, so its step is proposed as a meter change
        elif len(known.values):
            verdict = _Comparison(known, good).verdict(may_be_summed)
        elif evidence.shown[good[0]] < rule.heavy_day and not evidence.may_be_new[good[0]]:
            verdict = Verdict.OWN_ZERO
        else:
            verdict = Verdict.DASHBOARD
        verdicts.append((series.index[part], verdict))
    return verdicts


class _Known:
    """The good points of the other evidence. A 0 proves nothing against a tracker."""

    def __init__(self, evidence: Evidence, series: Series, rule: StepRule) -> None:
        used = series.good & (evidence.shown[series.index] > 0)
        index = series.index[used]
        self.evidence, self.rule = evidence, rule
        self.earliest, self.latest = evidence.earliest[index], evidence.latest[index]
        self.values, self.lifetime = series.values[used], (series.values + series.shifts)[used]
        self.ticks = rule.ticks_of(evidence.shown[index])
        self.is_reading = evidence.ranks[index] >= Rank.READING
        self.only_a_few_jobs = len(index) < _ENOUGH_JOBS and not self.is_reading.any()
        self.rate = _mean_rate(self.earliest, self.lifetime)


class _Comparison:
    """A tracker's good points beside the known points of their time, or else the nearest on each side."""

    def __init__(self, known: _Known, index: Integers) -> None:
        self.known, self.rule, evidence = known, known.rule, known.evidence
        self.times = np.maximum.accumulate(evidence.earliest[index])
        self.shown, self.offsets = evidence.shown[index], evidence.offsets[index]
        self.near = np.flatnonzero((known.latest >= self.times[0]) & (known.earliest <= self.times[-1]))
        self.overlaps = len(self.near) > 0
        if not self.overlaps:
            after = int(np.count_nonzero(known.earliest < self.times[0]))
            self.near = np.arange(max(after - 1, 0), min(after + 1, len(known.values)))

    def verdict(self, may_be_summed: bool) -> Verdict:
        known, excess = self.known, self._excess(1)
        far = np.abs(excess) > self.rule.heavy_day
        if known.only_a_few_jobs:
            from_zero = may_be_summed or self.shown[0] < self.rule.heavy_day
            return Verdict.OWN_ZERO if from_zero and (far & (excess > 0)).all() else Verdict.DASHBOARD
        tick = np.maximum(known.ticks[self.near], self.rule.ticks_of(self.shown).min())
        is_reading = known.is_reading[self.near]
        drifts = is_reading & ~far & (np.abs(excess) >= np.maximum(tick, ROUNDING))
        if not drifts.any() and self._are_typos(far, excess):
            return Verdict.DASHBOARD
        if len(self.times) == 1 or not 1 / _FAR_OFF < self._rise_ratio() < _FAR_OFF:
            return Verdict.UNUSABLE
        return Verdict.OWN_ZERO

    def scale(self) -> float:
        """The factor that a decoder left out, if the known values or their rise show one."""
        known, rule = self.known, self.rule
        if 2 * np.count_nonzero(np.abs(self._excess(1)) > rule.heavy_day) <= len(self.near):
            return 1
        span_s = self.times[-1] - self.times[0]
        most_rate = np.fmin(_TIMES_MEAN_RATE * known.rate, rule.heavy_day / DAY_S)
        apart_s = np.maximum(
            self.times[0] - known.latest[self.near], known.earliest[self.near] - self.times[-1]
        )
        ratio = self._rise_ratio()
        for scale in rule.scales:
            large = not 1 / _FAR_OFF < scale < _FAR_OFF
            if large and abs(ratio / scale - 1) < _RISE_TOLERANCE:
                return scale
            could_be_typo = scale in (10, 0.1) and len(known.values) == 1
            if could_be_typo or apart_s.min() > (_SCALE_WITHIN_S if large else 0):
                continue
            matches = np.abs(self._excess(scale)) <= _LEVEL_TOLERANCE * known.values[self.near]
            if (
                2 * matches.sum() > len(matches)
                and np.ptp(self.shown) * scale <= rule.heavy_day + most_rate * span_s
            ):
                return scale
        return 1

    def _excess(self, scale: float) -> Floats:
        """How far each near point lies above (or below) all that the tracker allows at its time."""
        known, times, values = self.known, self.times, self.shown * scale + self.offsets
        earliest, latest, value = known.earliest[self.near], known.latest[self.near], known.values[self.near]
        rate = _TIMES_MEAN_RATE * np.fmax(known.rate, _mean_rate(times, values))

        def reach(gap_s: Floats) -> Floats:
            usual = self.rule.heavy_day + rate * gap_s
            return np.asarray(np.fmin(usual, self.rule.allowance + self.rule.top_rate_per_h * gap_s / HOUR_S))

        before, after = np.searchsorted(times, earliest, "right") - 1, np.searchsorted(times, latest)
        low = np.where(before >= 0, values[before], values[0] - reach(times[0] - earliest))
        high = np.where(
            after < len(times), values[after % len(times)], values[-1] + reach(latest - times[-1])
        )
        return np.asarray(np.maximum(value - high, 0) - np.maximum(low - value, 0))

    def _are_typos(self, far: Flags, excess: Floats) -> bool:
        """Whether the far points are lone ones among others that confirm the tracker."""
        last_at = self.known.earliest[self.near[-1]]
        frozen = (
            far[-1]
            and excess[-1] > 0
            and np.interp(last_at - DAY_S, self.times, self.shown) == self.shown[-1]
        )
        in_a_row = far[1:] & far[:-1] & (np.sign(excess[1:]) == np.sign(excess[:-1]))
        return bool(2 * far.sum() < len(far) and not in_a_row.any() and not frozen)

    def _rise_ratio(self) -> float:
        """The known rise over the tracker's in the same time; 1 if that is too little to tell."""
        known, ends = self.known, self.near[[0, -1]]
        rise = np.diff(known.lifetime[ends])[0]
        if not self.overlaps or rise < self.rule.heavy_day / 3:
            return 1.0
        own = np.diff(np.interp(known.earliest[ends], self.times, self.shown + self.offsets))[0]
        return float(rise / own) if own > 0 else np.inf


def _mean_rate(times: Floats, values: Floats) -> float:
    """NaN if the points span less than a day."""
    span_s = times[-1] - times[0] if len(times) else 0
    return float((values[-1] - values[0]) / span_s) if span_s >= DAY_S else np.nan
