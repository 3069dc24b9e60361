"""Whether a vehicle that is silent at an end of the log was there.

Two things explain a silence: the vehicle was quiet, or it was not in the fleet. Their odds follow from its
pace and from how often this fleet's vehicles come and go, and both are learned together with the odds
(expectation-maximisation). So a fleet in which nobody leaves keeps even its quietest vehicles.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from reliability_core.observation.log import SEASON_MARGIN, least_silence_s
from reliability_core.observation.pace import FEWEST_VISITS, Pace, Visits, without_strays
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers
from reliability_core.operations.flow import YEAR_S

LEAST_SILENCE_DAYS = 30
EXPLAINED_CHANCE = 0.1  # a silence as likely as this is never taken for an absence
FIRST_TURNOVER, LEAST_TURNOVER = 0.1, 0.005  # a year
LONGEST_WAIT = 1.5  # times that of like vehicles
RARE_VISITS = 2.5  # a year
ROUNDS = 20


@dataclass(frozen=True)
class Signs:
    """What shows that the vehicles were there."""

    visits: Visits
    first_reading: Floats
    last_reading: Floats
    may_enter: Flags
    may_leave: Flags


@dataclass(frozen=True)
class _Silence:
    """Each vehicle's, between its outermost sign and that end of the log."""

    length_s: Floats
    chance: Floats  # of so long a one, for a vehicle that is there
    absent: Floats  # the chance that it was not there throughout
    wait_s: Floats  # how much of the silence it was there for, if so

    @classmethod
    def judged(
        cls, length_s: Floats, doubted: Flags, shape: Floats, scale_s: Floats, turnover_per_s: Floats
    ) -> "_Silence":
        stretch = np.log1p(length_s / scale_s)
        mean_s = scale_s / shape
        waits = np.clip(length_s / mean_s, 1e-6, 50)
        wait_s = length_s / np.maximum(length_s / mean_s, 1e-6) * (1 - waits / np.expm1(waits))
        quiet_s = scale_s / (shape - 1) * -np.expm1((1 - shape) * stretch)  # the integral of that chance
        log_odds = np.log(turnover_per_s * quiet_s + 1e-300) + turnover_per_s * (length_s - wait_s)
        absent = np.where(doubted, expit(log_odds + shape * stretch), 0)
        return cls(length_s, np.exp(-shape * stretch), absent, wait_s)

    @property
    def missed_s(self) -> Floats:
        return self.absent * (self.length_s - self.wait_s)

    @property
    def is_absence(self) -> Flags:
        return (self.absent > 0.5) & (self.chance < EXPLAINED_CHANCE)


def presence(
    signs: Signs, earliest: Floats, latest: Floats, models: Integers
) -> tuple[Floats, Floats, Visits, Pace]:
    """When each vehicle entered and left, within those limits; its visits less the strays; and the pace."""
    visits, widest_s = signs.visits, latest - earliest
    pace = Pace.of_like_vehicles(visits.counts.astype(float), widest_s, models, 1.0)
    for _ in range(2):  # strays are judged by the pace, which they have a part in
        visits = without_strays(signs.visits, pace, early=signs.may_enter, late=signs.may_leave)
        first, last = _outermost(signs, visits, earliest, latest)
        pace, lead, tail = _learn(signs, visits, first - earliest, latest - last, widest_s, models)

    # A vehicle is there for a while before its first job and after its last, or its rate would be too high.
    # Whole days keep the span still when another vehicle's job shifts the pace a little.
    most_s = LONGEST_WAIT * pace.clumping / pace.per_s
    lead_s, tail_s = (np.ceil(np.minimum(each.wait_s, most_s) / DAY_S) * DAY_S for each in (lead, tail))
    entry = np.fmin(first, visits.at(visits.times, visits.first) - lead_s)
    leaving = np.fmax(last + 1, visits.at(visits.latest, visits.last) + tail_s)
    # A silence that the whole log shares says nothing of one vehicle.
    least_s, times = _least_silences_s(visits), visits.times
    came = lead.is_absence & (first - np.maximum(earliest, times.min(initial=np.inf)) > least_s)
    went = tail.is_absence & (np.minimum(latest, times.max(initial=-np.inf)) - last > least_s)
    entered = np.where(came, np.maximum(entry, earliest), earliest)
    unseen = (visits.counts == 0) & (last == earliest)
    left = np.where(went, np.where(unseen, entered, np.minimum(leaving, latest)), latest)
    return entered, left, visits, pace


def _outermost(signs: Signs, visits: Visits, earliest: Floats, latest: Floats) -> tuple[Floats, Floats]:
    """Each vehicle's first and last sign. Without any, it is silent from the earliest time on."""
    kept, last = visits.kept(), np.fmax(signs.last_reading, earliest)
    np.maximum.at(last, visits.owners[kept], visits.ends[kept])
    first = np.fmin(visits.at(visits.times, visits.first), signs.first_reading)
    return np.minimum(np.fmax(first, earliest), latest), np.minimum(last, latest)


def _learn(
    signs: Signs, visits: Visits, lead_s: Floats, tail_s: Floats, widest_s: Floats, models: Integers
) -> tuple[Pace, _Silence, _Silence]:
    counts, clumping = visits.counts.astype(float), visits.clumping()
    between_s = np.maximum(widest_s - lead_s - tail_s, 0)
    lead, tail = (_Silence(each, 0 * each, 0 * each, each) for each in (lead_s, tail_s))
    coming = going = np.full(len(models), FIRST_TURNOVER / YEAR_S)
    present_s = widest_s

    def judged(length_s: Floats, doubted: Flags, other: _Silence, turnover_per_s: Floats) -> _Silence:
        """The vehicle's own pace is that which it shows outside this silence."""
        shown = pace.learned(counts - other.absent, between_s + (1 - other.absent) * other.length_s)
        return _Silence.judged(length_s, doubted, *shown, turnover_per_s)

    def turnover_per_s(silence: _Silence, doubted: Flags) -> Floats:
        """For each vehicle that of the others, so that a silence is no evidence for itself.

        Where jobs are rare, two or three quiet vehicles are none for each other either.
        """
        others = silence.absent.sum() - silence.absent - np.clip(RARE_VISITS - pace.per_s * YEAR_S, 0, None)
        return np.maximum(others / max(present_s[doubted].sum(), YEAR_S), LEAST_TURNOVER / YEAR_S)

    for _ in range(ROUNDS):
        pace = Pace.of_like_vehicles(counts, present_s, models, clumping)
        lead = judged(lead_s, signs.may_enter, tail, coming)
        tail = judged(tail_s, signs.may_leave, lead, going)
        present_s = np.maximum(widest_s - lead.missed_s - tail.missed_s, 0)
        coming, going = turnover_per_s(lead, signs.may_enter), turnover_per_s(tail, signs.may_leave)
    return pace, lead, tail


def _least_silences_s(visits: Visits) -> Floats:
    """A handful of jobs cut nothing, and a vehicle that has come back from an off season may do so again.

    Nor does one bad vehicle set the pace for others that have hardly a job.
    """
    if len(visits.times) - visits.counts.max(initial=0) < FEWEST_VISITS:
        return np.full(len(visits.first), np.inf)
    longest_s = np.zeros(len(visits.first))
    np.maximum.at(longest_s, *visits.gaps())
    return np.clip(SEASON_MARGIN * longest_s, least_silence_s(len(visits.times), LEAST_SILENCE_DAYS), YEAR_S)
