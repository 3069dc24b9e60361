"""Cleans the points of one counter: which are good, and where the counter made a lasting step."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers
from reliability_core.operations.consistency import StepRule, Steps, heaviest_chain, lasting_steps, supported
from reliability_core.operations.fillers import looks_like_filler, votes
from reliability_core.operations.points import Evidence, Rank

_MANY_BREAKS = 300  # from here on, setting stray points aside first is quicker than the vote
_FILLER_RATES = 3  # a filler beyond the true values must be reached at this many times their mean rate


@dataclass(frozen=True)
class Series:
    """Points in time order. Lasting steps divide them into parts."""

    index: Integers  # of each in the evidence
    times: Floats
    values: Floats
    good: Flags
    edges: list[int]  # of the parts
    shifts: Floats  # what to add to each value, so that the parts join end to end

    def parts(self) -> list[slice]:
        return [slice(start, end) for start, end in pairwise(self.edges)]


def clean_series(evidence: Evidence, index: Integers, rule: StepRule, *, least_points: int = 3) -> Series:
    """A step lasts if `least_points` rising values lie on each side of it."""
    values = evidence.values(index)
    times = _place_in_day(evidence.earliest[index], values, evidence.latest[index] > evidence.earliest[index])
    order = np.lexsort((evidence.ranks[index], values, times))
    index, times, values = index[order], times[order], values[order]
    shown, ranks, may_be_new = evidence.shown[index], evidence.ranks[index], evidence.may_be_new[index]
    count = len(index)

    steps = Steps(evidence.earliest[index], evidence.latest[index], values, rule, rule.ticks_of(shown))
    free = ranks < Rank.ACCEPTED
    filler = looks_like_filler(shown, rule) & free
    trusted_zero = may_be_new & (shown <= max(rule.typed_units))
    unread = (ranks == Rank.NOTED) & filler & (shown <= max(rule.typed_units)) & ~may_be_new
    if not evidence.commissioning_known and unread.sum() == 1 and (~filler).any():
        # A lone 0 on the first job may be the commissioning, if later use is known and leads back to it.
        unread[0] &= np.ptp(times[~filler]) < DAY_S
    unread |= (shown > rule.largest) & free
    if len(steps.run_edges) <= 2 and not (unread | (filler & ~trusted_zero)).any():
        return Series(index, times, values, np.ones(count, bool), [0, count], np.zeros(count))

    weights, recurring = np.zeros(count), np.zeros(count, bool)
    if len(true := np.flatnonzero(~filler & ~unread)):
        weights[true], recurring[true] = votes(values[true], ranks[true])
        if not weights.any():
            weights[true] = ranks[true]
    else:  # nothing to compare them with, but one filler over and over is no reading
        if np.ptp(shown[~unread] if not unread.all() else shown) == 0 and np.ptp(times) > 0:
            unread |= ~trusted_zero
        weights = ranks * ~unread * 1.0
    voters = np.flatnonzero(weights)
    ballot = Steps(steps.earliest[voters], steps.latest[voters], values[voters], rule, steps.ticks[voters])
    if len(ballot.run_edges) > _MANY_BREAKS and (sure := supported(ballot) | ~free[voters]).any():
        voters, ballot = voters[sure], ballot.among(sure)
    steps = steps.among(slice(None), usual_rate=ballot.usual_rate)

    edges, counts = [0, count], evidence.counts[index]
    given = np.where(np.diff(values, append=-np.inf) > 0, counts, 1)  # a value that stands says nothing new
    starters = _first_values(steps, voters, np.flatnonzero(filler & ~unread))
    witnesses = np.sort(np.append(voters, np.setdiff1d(starters, voters, True)))
    for step in lasting_steps(steps.among(witnesses), least_points, given[witnesses]):
        before, first = witnesses[list(step[:2])]
        changed = evidence.offsets[index[before]] != evidence.offsets[index[first]]
        if not (changed and evidence.by_hand[index].any()):  # else the change is on record, and is wrong
            edges.insert(-1, _first_after_step(steps, before, first))

    good = np.zeros(count, bool)
    for start, end in pairwise(edges):
        own = slice(*np.searchsorted(voters, [start, end]))
        if len(kept := voters[own][heaviest_chain(ballot.among(own), weights[voters[own]])]):
            good[kept] = True
            others = start + np.flatnonzero(~good[start:end] & ~unread[start:end])
            doubtful = (filler | recurring)[others] & ~trusted_zero[others]
            others = np.setdiff1d(others, _out_of_reach(steps, kept, others[doubtful], filler), True)
            good[_borne_out(steps, kept, others, trusted_zero)] = True
    edges = _confirmed(steps, np.flatnonzero(good), edges)
    say = good * np.where(evidence.by_hand[index], ranks, counts / max(counts.sum(), 1))
    return Series(index, times, values, good, edges, _shifts(steps, good, edges, say))


def _place_in_day(times: Floats, values: Floats, date_only: Flags) -> Floats:
    """Moves each date-only point behind the timed points of its day that show less."""
    if date_only.all() or not date_only.any():
        return times
    days = np.unique(times[date_only])
    day = np.searchsorted(days, times, "right") - 1
    shared = np.flatnonzero((day >= 0) & (times < days[day] + DAY_S))
    shared = shared[np.lexsort((times[shared], values[shared], day[shared]))]
    placed = times.copy()
    placed[shared] = np.where(date_only[shared], np.maximum.accumulate(times[shared]), times[shared])
    return placed


def _first_values(steps: Steps, voters: Integers, fillers: Integers) -> Integers:
    """The fillers that may start a run, as a new meter's 0 does: given once, and fit for the next voter."""
    _, first_given, times_given = np.unique(steps.values[fillers], return_index=True, return_counts=True)
    once = fillers[first_given[times_given == 1]]
    once = once[once < voters.max(initial=0)]
    return once[steps.fit(once, voters[np.searchsorted(voters, once)])]


def _confirmed(steps: Steps, kept: Integers, edges: list[int]) -> list[int]:
    """Without the steps whose far side lost the vote to values that simply go on."""
    places, first = np.unique(np.searchsorted(kept, edges[1:-1]), return_index=True)
    inner = [
        edges[1 + number]
        for place, number in zip(places.tolist(), first.tolist(), strict=True)
        if 0 < place < len(kept) and not steps.fit(kept[place - 1], kept[place])
    ]
    return [0, *inner, edges[-1]]


def _first_after_step(steps: Steps, before: int, first: int) -> int:
    """Points without a vote, such as a new meter's 0, may already lie on the far side."""
    between = np.arange(before + 1, first + 1)
    return int(
        between[np.argmax(steps.fit(between, first) & ~steps.fit(before, between) | (between == first))]
    )


def _out_of_reach(steps: Steps, kept: Integers, doubtful: Integers, filler: Flags) -> Integers:
    """Those before or after all true values that the vehicle's use does not explain.

    The step rule is too lenient there: given a year, it reaches almost any value from 0.
    """
    values, first, last = steps.values, kept[0], kept[-1]
    outside = doubtful[(doubtful < first) | (doubtful > last)]
    nearest = np.where(outside < first, first, last)
    gap = np.abs(steps.earliest[outside] - steps.earliest[nearest])
    span = steps.earliest[last] - steps.earliest[first]
    if span >= DAY_S:
        reach = _FILLER_RATES * (values[last] - values[first]) / span * gap
    else:  # with no rate to go by, a single digit may be a new meter, but 1234 is hardly chance
        reach = np.where(filler[outside] & (values[outside] > 100), 0, np.inf)
    _, which, times_given = np.unique(values[doubtful], return_inverse=True, return_counts=True)
    habitual = filler[outside] & (times_given[which] > 1)[np.searchsorted(doubtful, outside)]
    reach = steps.rule.heavy_day + np.where(habitual, 0, reach)
    # A filler that is also given among or beyond the true values has shown what it is.
    early, late = doubtful[doubtful < last], doubtful[doubtful > first]
    elsewhere = np.where(
        outside < first, np.isin(values[outside], values[late]), np.isin(values[outside], values[early])
    )
    return outside[(np.abs(values[outside] - values[nearest]) > reach) | (habitual & elsewhere)]


def _borne_out(steps: Steps, kept: Integers, others: Integers, trusted_zero: Flags) -> Integers:
    """Those of the other points that fit the kept ones on both sides, and each other."""
    place = np.searchsorted(kept, others)
    before, after = kept[np.maximum(place - 1, 0)], kept[np.minimum(place, len(kept) - 1)]
    if len(zeros := others[(place == 0) & trusted_zero[others]]):
        # The way from a true 0 is evidence of the usual rate too.
        both = np.concatenate([zeros[-1:], kept])
        rate = Steps(steps.earliest[both], steps.latest[both], steps.values[both], steps.rule).usual_rate
        steps = steps.among(slice(None), usual_rate=max(rate, steps.usual_rate))
    fitting = others[
        ((place == 0) | steps.fit(before, others)) & ((place == len(kept)) | steps.fit(others, after))
    ]
    if not len(fitting):
        return fitting
    both = np.sort(np.concatenate([kept, fitting]))
    weights = np.where(np.isin(both, fitting), 1.0, len(fitting) + 1.0)
    return both[heaviest_chain(steps.among(both), weights) & (weights == 1)]


def _shifts(steps: Steps, good: Flags, edges: list[int], say: Floats) -> Floats:
    """After a restart from zero the count goes on. Across other steps, the best attested part is right."""
    if len(edges) == 2:
        return np.zeros(len(good))
    kept = np.flatnonzero(good)
    place = np.searchsorted(kept, edges[1:-1])
    before, first = kept[place - 1], kept[place]
    values = steps.values
    shifts = np.concatenate([[0.0], np.cumsum(values[before] - values[first])])
    since_zero = steps.rule.heavy_day + steps.most_rise(steps.latest[first] - steps.earliest[before])
    restarted = np.append((values[first] < values[before]) & (values[first] <= since_zero), True)
    attested = np.add.reduceat(say, edges[:-1])[: np.argmax(restarted) + 1]
    anchor = shifts[len(attested) - 1 - np.argmax(attested[::-1])]
    shifts -= anchor if anchor <= values[kept[0]] else 0.0  # else the vehicle would start below zero
    return np.repeat(shifts, np.diff(edges))
