"""The lives of one component, each with what its signals showed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from fleet.features.parts.layers import COMMISSIONINGS
from fleet.features.parts.models import Component
from fleet.features.parts.selectors.lives import PartLog
from fleet.features.prognostics.computing.sampled import Sampled, duty_ids, read_sampled
from fleet.features.prognostics.computing.stints import Changes, Stint
from fleet.features.signals.models import Signal
from fleet.features.signals.selectors.series import SeriesState, series_states
from fleet.platform.bulk import batches
from fleet.platform.text import fold
from fleet.results import result_store
from fleet.results.layers import BY_DAYS, METERS
from fleet.results.meter_lines import meter_lines
from fleet.results.vehicles import vehicle_summaries
from reliability_core.operations.arrays import DAY_S, HOUR_S, Floats
from reliability_core.operations.line import NO_LINE, Line
from reliability_core.operations.positions import UNNAMED
from reliability_core.signal_life.runs import SignalRun

MOST_ROWS = 1000  # of a run, evenly picked: the engine reads a life in a few hundred steps
METERED_SHARE = 0.8  # of the vehicles and of the failures, from which lives are counted on that meter
_VEHICLES_AT_ONCE = 16


class Life(NamedTuple):
    vehicle_id: int
    position: int
    run: SignalRun
    sampled_s: float  # of its latest sample, or else its fitting
    age_is_known: bool  # otherwise its ages count from its first sample


class ComponentRuns:
    def __init__(self, component: Component, now_s: float) -> None:
        self.component, self.now_s, self.duty_ids = component, now_s, duty_ids()
        own = Signal.objects.filter(component=component, role=Signal.Role.CONDITION)
        self.signals = list(own.select_related("position").order_by("pk"))
        self.columns = list(dict.fromkeys(map(_column, self.signals)))
        self._ids = [each.pk for each in self.signals]
        self.states: defaultdict[int, list[SeriesState]] = defaultdict(list)
        for state in series_states([*self._ids, *self.duty_ids]):
            self.states[state.vehicle_id].append(state)
        senders = [pk for pk in self.states if self._sampled(pk)]
        summaries = vehicle_summaries()
        summaries = summaries.compress(np.isin(summaries["vehicle"], senders))
        self.vehicles = dict(zip(summaries["vehicle"].tolist(), summaries, strict=True))
        self._places = PartLog([component.pk]).places(component.pk, np.unique(summaries["model"]).tolist())
        known = result_store.read(COMMISSIONINGS)
        known = known.compress(known["in_log"] | component.assume_original)
        self.new_at: dict[int, float] = dict(known[["vehicle", "time"]].tolist())
        self._changes = Changes(component.pk, now_s)
        self.meter = next(filter(self._is_covered_by, METERS), BY_DAYS)
        self._changes = Changes(component.pk, now_s, self.meter)
        self.usual_usage = 1.0
        if self.meter != BY_DAYS:
            usages = summaries[self.meter]["daily_usage"]
            self.usual_usage = float(np.median(usages[usages > 0]))

    def stints(self, vehicle_id: int) -> dict[int, list[Stint]]:
        """By position: those that its signals name, or else those that the component has on its model."""
        sent = {state.signal_id for state in self.states[vehicle_id]}
        named = {each.position_id for each in self.signals if each.position_id and each.pk in sent}
        own = self._places[self.vehicles[vehicle_id]["model"]]
        of_model = set() if own.pooled else own.positions - {UNNAMED}
        positions = sorted(named or of_model or [UNNAMED])
        return {each: self._changes.stints(vehicle_id, each, named | of_model) for each in positions}

    def ended(self, vehicle_id: int) -> list[tuple[int, Stint]]:
        """The stints that ended after its first sample, with their positions."""
        first_s = min(state.first_s for state in self._sampled(vehicle_id))
        stints = self.stints(vehicle_id).items()
        return [(position, each) for position, own in stints for each in own if first_s < each.end_s < inf]

    def daily_usage(self, vehicle_id: int) -> float:
        """NaN without readings."""
        return 1.0 if self.meter == BY_DAYS else float(self.vehicles[vehicle_id][self.meter]["daily_usage"])

    def lives(self, vehicle_ids: Iterable[int], *, running_only: bool = False) -> Iterator[Life]:
        """An ended life without samples is left out. A running one has a row of gaps."""
        for some in batches(sorted(vehicle_ids), _VEHICLES_AT_ONCE):
            stints = {pk: self.stints(pk) for pk in some}
            starts = [own[-1].start_s for places in stints.values() for own in places.values()]
            from_s = min(starts) if running_only else -inf
            sampled = read_sampled(self._ids, self.duty_ids, some, from_s=from_s, to_s=self.now_s)
            lines = {} if self.meter == BY_DAYS else dict(meter_lines(some, self.meter))
            for pk in some:
                span = slice(*np.searchsorted(sampled.vehicles, [pk, pk + 1]))
                for position, own in stints[pk].items():
                    rows = self._at_position(Sampled._make(each[span] for each in sampled), position)
                    for stint in own[-1:] if running_only else own:
                        if life := self._life(pk, position, stint, rows, lines.get(pk, NO_LINE)):
                            yield life

    def _sampled(self, vehicle_id: int) -> list[SeriesState]:
        states = self.states[vehicle_id]
        return [each for each in states if each.signal_id in self._ids and each.first_s <= self.now_s]

    def _is_covered_by(self, meter: str) -> bool:
        lines = {pk: row[meter] for pk, row in self.vehicles.items()}
        used = [line["daily_usage"] >= 0 for line in lines.values()]
        failures = [
            line["first_at"] < stint.end_s < line["last_at"] + 30 * DAY_S
            for pk, line in lines.items()
            for _position, stint in self.ended(pk)
            if stint.failed
        ]
        moves = any(line["daily_usage"] > 0 for line in lines.values())
        return moves and all(sum(each) >= METERED_SHARE * len(each) for each in (used, failures))

    def _at_position(self, rows: Sampled, position: int) -> Sampled:
        condition = np.full((len(rows.times), len(self.columns)), np.nan)
        for values, signal in zip(rows.condition.T, self.signals, strict=True):
            if signal.position_id in (None, position):
                condition[:, self.columns.index(_column(signal))] = values
        kept = np.isfinite(condition).any(axis=1)
        return Sampled(*(each[kept] for each in rows._replace(condition=condition)))

    def _life(self, pk: int, position: int, stint: Stint, rows: Sampled, line: Line) -> Life | None:
        first, last = np.searchsorted(rows.times, [stint.sampled_from_s, stint.end_s])
        picked = np.arange(last - 1, first - 1, -max(ceil((last - first) / MOST_ROWS), 1))[::-1]
        times, condition, duty = rows.times[picked], rows.condition[picked], rows.duty[picked]
        if not len(picked):
            if stint.end_s < inf or stint.start_s == -inf:
                return None
            times = np.array([stint.start_s])
            condition, duty = (np.full((1, each.shape[1]), np.nan) for each in (condition, duty))
        zero = self._use_when_new(pk, stint, line)
        use = self._use(line, np.append(times, min(stint.end_s, self.now_s)))
        ages = np.maximum.accumulate(np.maximum(use - (zero if np.isfinite(zero) else use[0]), 0))
        end_age = float(ages[-1]) if stint.end_s < inf else None
        run = SignalRun(ages[:-1], condition, duty, end_age, stint.failed, group=pk)
        exact = [each.last_s for each in self._sampled(pk) if each.last_s < times[-1] + HOUR_S]
        return Life(pk, position, run, max([float(times[-1]), *exact]), bool(np.isfinite(zero)))

    def _use_when_new(self, pk: int, stint: Stint, line: Line) -> float:
        if stint.start_s == -inf and self.meter != BY_DAYS and np.isfinite(self.daily_usage(pk)):
            own = self.vehicles[pk][self.meter]
            if own["observed_from_new"] or (own["counts_from_new"] and self.component.assume_original):
                return 0.0
        start_s = stint.start_s if stint.start_s > -inf else self.new_at.get(pk, np.nan)
        return float(self._use(line, np.array([start_s]))[0] - stint.entry_age)

    def _use(self, line: Line, times: Floats) -> Floats:
        """Beyond its readings a vehicle goes on at its own pace, and without any at the fleet's."""
        if np.isnan(recent := line.recent_daily_usage()):
            return times / DAY_S * self.usual_usage
        mean = (line.values[-1] - line.values[0]) / (line.times[-1] - line.times[0])
        before, after = np.minimum(times - line.times[0], 0), np.maximum(times - line.times[-1], 0)
        return np.asarray(line.reached(times) + before * mean + after / DAY_S * recent)


def _column(signal: Signal) -> str:
    """“Hub temperature left” and “Hub temperature right” are one signal, of two parts."""
    words = signal.name.replace("_", " ").replace(",", " ").split()
    if signal.position is None:
        return signal.name
    place = fold(signal.position.name).replace("_", " ").replace(",", " ").split()
    return " ".join(word for word in words if fold(word).strip("()") not in place) or signal.name
