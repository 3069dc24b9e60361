"""Keeps one rule's sum for one vehicle in step with its samples.

Samples after the last summed one are joined to the sum and to its last stretch, and nothing else is read.
After any other change the stretches are made again from that time on, but for those whose samples are gone.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from fleet.features.damage.models import DamageRule, DamageStretch, DamageSum
from fleet.features.damage.progress import STRESS_HOLDS_S, terms_of, unsummed_from_s
from fleet.features.signals.models import SampleBlock
from fleet.features.signals.selectors.samples import microseconds, sample_chunks
from fleet.features.signals.selectors.series import series_states
from fleet.features.signals.storage.codec import US
from fleet.platform.bulk import batches
from fleet.results.queries import fetch_rows
from reliability_core.load_damage.feed import Feed
from reliability_core.load_damage.tally import GAP_RATIO, NOTHING, Tally, joined, tally_of
from reliability_core.operations.arrays import DAY_S, Floats

_PAUSE_S = 1800  # it ends a stretch, so that samples which fill it can still count after the retention
_DAWN_S = -1e12
Span = tuple[float, float]


class Summation:
    def __init__(
        self, rule: DamageRule, feed: Feed, vehicle_id: int, from_s: float | None, now_s: float
    ) -> None:
        """`from_s` is when the part was replaced. Earlier samples are summed too: it may be undone."""
        self.rule, self.feed, self.vehicle_id, self.from_s, self.now_s = rule, feed, vehicle_id, from_s, now_s
        self.start_s = _DAWN_S if from_s is None else from_s
        self.key = {"vehicle_id": vehicle_id, "rule_id": rule.pk}
        self.series = {
            "signal_id": rule.signal_id,
            "source": f"{rule.method} {rule.stress_signal_id or ''}".strip(),
        }

    @property
    def stretches(self) -> QuerySet[DamageStretch]:
        return DamageStretch.objects.filter(**self.key, **self.series)

    def update(self) -> Tally:
        """The caller holds the vehicle's recompute lock."""
        states = series_states(self.rule.signal_ids, [self.vehicle_id])
        stored = DamageSum.objects.filter(**self.key).first()
        since_s = unsummed_from_s(stored, self.rule, states)
        if stored and len(stored.seen) != len(states):
            since_s = -math.inf
        total = Tally.from_bytes(stored.tally) if stored and stored.from_s == self.from_s else None
        if total and since_s == math.inf:
            return total
        last = self.stretches.order_by("-last_s").first()
        if total and last and since_s > last.last_s:
            gone, new, total = self._appended(since_s, last, total)
        else:
            gone, new, total = self._redone(since_s if total else min(since_s, self.start_s))
        values = {
            "terms": terms_of(self.rule),
            "from_s": self.from_s,
            "until_s": self.now_s if any(state.last_s >= self.now_s for state in states) else None,
            "seen": {str(state.signal_id): [state.revision, state.last_s] for state in states},
            "tally": total.to_bytes(),
        }
        rows = [
            DamageStretch(
                **self.key, **self.series, first_s=each.first_s, last_s=each.last_s, tally=each.to_bytes()
            )
            for each in new
        ]
        with transaction.atomic():
            for ids in batches(gone, 900):
                DamageStretch.objects.filter(pk__in=ids).delete()
            DamageStretch.objects.bulk_create(rows, batch_size=100)
            DamageSum.objects.update_or_create(defaults=values, create_defaults=values, **self.key)
        return total

    def _appended(
        self, since_s: float, last: DamageStretch, total: Tally
    ) -> tuple[list[int], list[Tally], Tally]:
        new = self._read(since_s, [])
        total = joined(self.feed, [total, *(each for each in new if each.first_s >= self.start_s)])
        if new and self._continues(before := Tally.from_bytes(last.tally), new[0].first_s, []):
            return [last.pk], [joined(self.feed, [before, new[0]]), *new[1:]], total
        return [], new, total

    def _redone(self, since_s: float) -> tuple[list[int], list[Tally], Tally]:
        since_s = max(since_s, _DAWN_S)
        touched = list(
            fetch_rows(self.stretches.filter(last_s__gte=since_s).values_list("pk", "first_s", "last_s"))
        )
        dropped = self._dropped(since_s - DAY_S)
        gone, kept = [], []
        for pk, first_s, last_s in touched:
            if ((dropped[:, 0] <= last_s) & (dropped[:, 1] >= first_s)).any():
                kept.append((first_s, last_s))
            else:
                gone.append(pk)
                since_s = min(since_s, first_s)
        new = self._read(since_s, kept)
        if (
            gone and len(self._dropped(since_s)) > (dropped[:, 1] >= since_s).sum()
        ):  # the retention ran meanwhile
            return self._redone(since_s)
        rows = self.stretches.filter(last_s__gte=self.start_s, first_s__gte=self.start_s).values_list(
            "pk", "tally"
        )
        stale = set(gone)
        tallies = [Tally.from_bytes(data) for pk, data in fetch_rows(rows) if pk not in stale]
        tallies += [each for each in new if each.first_s >= self.start_s]
        return (
            gone,
            new,
            joined(self.feed, sorted(tallies, key=lambda each: each.first_s)) if tallies else NOTHING,
        )

    def _dropped(self, since_s: float) -> Floats:
        """The first and last time that each of the emptied blocks bears on."""
        blocks = SampleBlock.objects.filter(
            vehicle=self.vehicle_id,
            signal__in=self.rule.signal_ids,
            last_us__gte=microseconds(since_s - STRESS_HOLDS_S),
            data__isnull=True,
        )
        spans = [
            (first / US, last / US + STRESS_HOLDS_S * (signal_id != self.rule.signal_id))
            for signal_id, first, last in fetch_rows(blocks.values_list("signal", "first_us", "last_us"))
        ]
        return np.array([span for span in spans if span[1] >= since_s]).reshape(-1, 2)

    def _read(self, since_s: float, kept: Sequence[Span]) -> list[Tally]:
        """New stretches, around those that are kept."""
        stretches: list[Tally] = []
        edges = [first_s for first_s, _last_s in kept]
        for times, values, stresses in self._samples(since_s, sorted(kept)):
            cuts = np.flatnonzero(self._cuts(times, edges)) + 1
            for at, *own in zip(*(np.split(each, cuts) for each in (times, values, stresses)), strict=True):
                tally = tally_of(self.feed, at, *own)
                if stretches and self._continues(stretches[-1], tally.first_s, edges):
                    tally = joined(self.feed, [stretches.pop(), tally])
                stretches.append(tally)
        return stretches

    def _cuts(self, times: Floats, edges: Sequence[float]) -> Floats:
        """For each sample but the first, whether it begins a stretch."""
        intervals = np.diff(times)
        pauses = intervals > np.maximum(_PAUSE_S, GAP_RATIO * np.append(np.inf, intervals)[:-1])
        crossed = np.diff(np.searchsorted(np.sort([self.start_s, *edges]), times, "right")) > 0
        return np.asarray(pauses | crossed | (np.diff(times // DAY_S) > 0))

    def _continues(self, before: Tally, time_s: float, edges: Sequence[float]) -> bool:
        return not self._cuts(np.append(before.ends[-2:, 0], time_s), edges)[-1]

    def _samples(self, since_s: float, kept: Sequence[Span]) -> Iterator[tuple[Floats, Floats, Floats]]:
        firsts, lasts = np.array([(-np.inf, -np.inf), *kept]).T
        for times, values in sample_chunks(self.vehicle_id, self.rule.signal_id, since_s, self.now_s):
            stresses = self._stresses(times)
            summed = times <= np.maximum.accumulate(lasts)[np.searchsorted(firsts, times, "right") - 1]
            if (taken := self.feed.usable(values) & np.isfinite(stresses) & ~summed).any():
                yield times[taken], values[taken], stresses[taken]

    def _stresses(self, times: Floats) -> Floats:
        """The stress last sent at each of these times, or NaN."""
        if not (signal_id := self.rule.stress_signal_id):
            return np.zeros(len(times))
        stresses = np.full(len(times), np.nan)
        for at, values in sample_chunks(self.vehicle_id, signal_id, times[0] - STRESS_HOLDS_S, times[-1] + 1):
            latest = np.searchsorted(at, times, "right") - 1
            fresh = (latest >= 0) & (times - at[latest] <= STRESS_HOLDS_S)
            stresses[fresh] = values[latest[fresh]]
        return stresses
