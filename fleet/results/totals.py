"""Time and distance for any period, as the difference of running totals at its two ends."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fleet.platform.request_cache import cached
from fleet.platform.times import midnight
from fleet.results import layers, result_store
from fleet.results.calendar import month_of, time_of
from fleet.results.layers import Layer, Rows
from fleet.results.meter_lines import meter_lines
from fleet.results.observation.current import observed_spans
from fleet.results.observation.stays import observed_stays
from fleet.results.selection import Selection
from reliability_core.operations.arrays import DAY_S, Floats, Integers
from reliability_core.operations.states import OFF_LINE_STATES


@dataclass(frozen=True)
class _Edge:
    time: float
    month: int
    day: int | None  # of the month, from 0; None unless the time is a midnight
    active: Integers  # the stays that are under way and have not settled: only these need a month's page


class _Pages:
    """A layer's pages for some edges. One at a time is held, so it is quickest to ask in order of time."""

    def __init__(self, layer: Layer, selection: Selection, edges: Sequence[_Edge]) -> None:
        self._layer, self._vehicle_id = layer, selection.vehicle_id
        self._months = sorted({edge.month for edge in edges if len(edge.active)})
        self._coming: Iterator[tuple[int, Rows]] = iter(())
        self._asked: float = np.inf
        self._held: tuple[float, Rows] = (-np.inf, layer.new(0))

    def at(self, edge: _Edge) -> Rows:
        none = self._layer.new(0)
        if not len(edge.active):
            return none
        if edge.month < self._asked:
            months = [month for month in self._months if month >= edge.month]
            self._coming, self._held = (
                result_store.each_page(self._layer, months, self._vehicle_id),
                (-np.inf, none),
            )
        self._asked = edge.month
        while self._held[0] < edge.month:
            self._held = next(self._coming, (np.inf, none))
        return self._held[1] if self._held[0] == edge.month else none


class Stays:
    """The observed stays of the chosen vehicles at the chosen depots that meet the period, by vehicle."""

    def __init__(self, selection: Selection) -> None:
        self.selection = selection
        self.rows = rows = cached((layers.STAYS.name, selection.rows_key), partial(observed_stays, selection))
        self.vehicles = rows["vehicle"].astype(np.int64)
        self.starts, self.settled = rows["start"].copy(), rows["settled_at"].copy()
        self.ends = np.minimum(rows["end"], observed_spans(selection).of("end", self.vehicles))

    def clipped(self, time: float) -> Floats:
        """The time, held within each stay: the difference of two is the listed time between them."""
        return np.clip(time, self.starts, self.ends)

    def off_line_s(self, times: Sequence[float]) -> Iterator[Floats]:
        """For each time, the running seconds in each off-line state, a row per stay."""
        edges = self._edges(times)
        months = _Pages(layers.MONTHS, self.selection, edges)
        spans = _Pages(layers.SPANS, self.selection, [edge for edge in edges if edge.day != 0])
        count, open_ended = len(self.rows), np.flatnonzero(self.rows["state"] < OFF_LINE_STATES)
        open_states, open_since = self.rows["state"][open_ended], self.settled[open_ended]
        # One gather per edge: from the stays' opening totals, their closing ones, and the month's page.
        table = np.concatenate([self.rows[end]["off_line_s"] for end in ("opening", "closing", "closing")])
        for edge in edges:
            sources = np.arange(count) + count * (edge.time > self.starts)
            month = months.at(edge)
            stays, found = self._find(edge, month)
            if len(stays):
                reached = table[2 * count :][: len(stays)]
                reached[:] = month["off_line_s"].take(found, axis=0)
                if edge.day != 0:
                    reached += _seconds_before(edge.time, spans.at(edge), month["vehicle"][found])
                sources[stays] = 2 * count + np.arange(len(stays))
            totals = table.take(sources, axis=0)
            since = np.minimum(edge.time, self.ends[open_ended]) - open_since
            totals[open_ended, open_states] += np.maximum(since, 0)
            yield totals

    def distance(self, times: Sequence[float]) -> Iterator[Floats]:
        """For each time, each stay's lifetime distance, held level outside its line; NaN without a line.

        By days it is the vehicle's age, or where that is unknown, the days since it was first observed.
        """
        if self.selection.meter == layers.BY_DAYS:
            spans = observed_spans(self.selection)
            origins = np.fmin(spans.of("age_origin", self.vehicles), spans.of("start", self.vehicles))
            origins = np.where(np.isfinite(origins), origins, self.starts)
            yield from ((self.clipped(time) - origins) / DAY_S for time in times)
            return
        meter, edges = self.selection.meter, self._edges(times)
        months = _Pages(layers.MONTHS, self.selection, [edge for edge in edges if edge.day == 0])
        days = _Pages(layers.DAYS[meter], self.selection, [edge for edge in edges if edge.day])
        opening, closing = (self.rows[end][meter].copy() for end in ("opening", "closing"))
        for edge in edges:
            values = np.where(edge.time <= self.starts, opening, closing)
            if edge.day is None:  # rare: a period that starts or ends within a past day
                stay_of = dict(zip(self.vehicles[edge.active].tolist(), edge.active.tolist(), strict=True))
                for vehicle_id, line in meter_lines(stay_of, meter, (edge.time, edge.time)):
                    values[stay_of[vehicle_id]] = line.reached(edge.time)
            else:
                page = (days if edge.day else months).at(edge)
                stays, found = self._find(edge, page)
                values[stays] = (page["value"][:, edge.day] if edge.day else page[meter])[found]
            yield values

    def by_vehicle(self, values: Floats) -> Floats:
        """Sums a value of each stay into one for each of `np.unique(self.vehicles)`."""
        firsts = np.flatnonzero(np.diff(self.vehicles, prepend=-1))
        return np.add.reduceat(values, firsts) if len(firsts) else values

    def _edges(self, times: Sequence[float]) -> list[_Edge]:
        zone, edges = self.selection.fleet.zone, []
        for time in times:
            day = time_of(time, zone).date()
            at_midnight = midnight(day, zone).timestamp() == time
            active = np.flatnonzero((self.starts < time) & (time < self.settled))
            edges.append(_Edge(time, month_of(time, zone), day.day - 1 if at_midnight else None, active))
        return edges

    def _find(self, edge: _Edge, page: Rows) -> tuple[Integers, Integers]:
        """The active stays that have a row in the month's page, and those rows."""
        if not len(page):
            return edge.active[:0], edge.active[:0]
        found = _rows_of(self.vehicles.take(edge.active), page["vehicle"])
        present = found >= 0
        return (edge.active, found) if present.all() else (edge.active[present], found[present])


def _rows_of(wanted: Rows, owners: Rows) -> Integers:
    """Where each wanted vehicle stands among the owners, or -1. A table by id is quicker than a search."""
    owners = owners.astype(np.intp)  # or each step below would pick it out of its table again
    rows = np.full(int(max(wanted.max(initial=0), owners.max(initial=0))) + 1, -1)
    rows[owners] = np.arange(len(owners))
    return rows.take(wanted)


def _seconds_before(time: float, spans: Rows, vehicles: Rows) -> Floats:
    """A row for each of the vehicles: the seconds of its spans, by state, up to the time."""
    spans = spans.compress(spans["start"] < time)
    owner = _rows_of(spans["vehicle"], vehicles)
    seconds = (np.minimum(spans["end"], time) - spans["start"])[owner >= 0]
    cells = (owner * OFF_LINE_STATES + spans["state"])[owner >= 0]
    sums = np.bincount(cells, seconds, len(vehicles) * OFF_LINE_STATES)
    return sums.astype(float, copy=False).reshape(-1, OFF_LINE_STATES)
