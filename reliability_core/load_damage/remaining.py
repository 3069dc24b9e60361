"""From the life that the samples show to the life that is left."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np

from reliability_core.load_damage.feed import Feed, Reading
from reliability_core.load_damage.tally import Collects, Tally, totals
from reliability_core.operations.arrays import DAY_S, HOUR_S, Floats
from reliability_core.operations.line import Line

UNSEEN_LOG10_LOAD_STD = 0.2  # assumed of a duty that was not observed at all
LONGEST_DAYS = 36_500
_QUANTILES = np.array([-1, 0, 1]) * NormalDist().inv_cdf(0.9)
_ENGINE_TIME_SLACK = 1.05


@dataclass(frozen=True)
class Outlook:
    reading: Reading
    from_s: float  # the fitting, or the first sample
    as_of_s: float  # the latest sample or meter reading, from which the rest is counted
    observed_share: float = 0.0
    by_engine_hours: bool = False  # or else the share is by the clock
    estimated_life_used: float | None = None  # with the time that was not observed
    # The lower bound, median and upper bound, in "days" and on each meter that has a usage.
    remaining: dict[str, Floats] = field(default_factory=dict)
    due_s: float | None = None


def outlook(feed: Feed, tally: Tally, fitted_s: float | None, meters: Mapping[str, Line]) -> Outlook:
    """Raises `InputError` if the method refuses the samples."""
    from_s = tally.first_s if fitted_s is None else min(fitted_s, tally.first_s)
    as_of_s = max(from_s, tally.last_s, *(line.times[-1] for line in meters.values() if len(line)))
    classes, covered_s = totals(feed, tally)
    if not len(tally.ends):
        return Outlook(
            Reading(None if feed.collects is Collects.LEVELS else 0.0, reason="no_samples"), from_s, as_of_s
        )
    reading = feed.read(classes, covered_s, meters["hours"])
    if feed.collects is Collects.LEVELS:
        covered_s = reading.running_s or 0.0
    age_s = max(as_of_s - from_s, covered_s)
    engine_s = float(np.diff(meters["hours"].estimated_at(np.array([from_s, as_of_s])))[0]) * HOUR_S
    # A signal that is also sent with the engine off is judged by the clock.
    by_engine = feed.runs_with_engine and 0 < covered_s <= engine_s * _ENGINE_TIME_SLACK
    share = min(covered_s / (engine_s if by_engine else age_s), 1.0) if covered_s else 0.0
    scatter = feed.values["log10_life_std"]
    if reading.trend:
        estimated, ahead = (
            reading.life_used,
            reading.trend[0] * 10 ** (_QUANTILES * math.hypot(scatter, reading.trend[1])),
        )
        days = np.maximum(ahead - (as_of_s - tally.last_s) / DAY_S, 0)
    elif reading.life_used and share and not reading.reason:
        estimated = reading.life_used / share
        lives = 10 ** (_QUANTILES * math.hypot(scatter, UNSEEN_LOG10_LOAD_STD * (1 - share)))
        # By the clock, the vehicle may have stood whenever no sample came.
        used = np.array([estimated, estimated, estimated if by_engine else reading.life_used])
        with np.errstate(over="ignore"):
            days = np.clip(lives / used - 1, 0, 1e100) * age_s / DAY_S
    else:
        return Outlook(reading, from_s, as_of_s, share, by_engine)
    usages = {meter: usage for meter, line in meters.items() if (usage := _usage(line, from_s, as_of_s)) > 0}
    remaining = {meter: days * usage for meter, usage in usages.items()}
    # What is left goes at the recent pace, which need not be that of the whole life.
    recent = [
        remaining[meter][1] / pace for meter in usages if (pace := meters[meter].recent_daily_usage()) > 0
    ]
    due_in = recent[0] if recent else days[1]
    remaining["days"] = days * (due_in / days[1] if days[1] else 1)
    due_s = as_of_s + due_in * DAY_S if due_in < LONGEST_DAYS else None
    return Outlook(reading, from_s, as_of_s, share, by_engine, estimated, remaining, due_s)


def _usage(line: Line, from_s: float, to_s: float) -> float:
    """A day's, over the part's life as far as the line covers it."""
    if not len(line):
        return math.nan
    span = np.clip([from_s, to_s], line.times[0], line.times[-1])
    if span[1] - span[0] < DAY_S:
        return line.recent_daily_usage()
    return float(np.diff(line.reached(span))[0] * DAY_S / (span[1] - span[0]))
