"""Failures and use by vehicle and stretch of time, for the tests of trend, change and difference."""

import numpy as np

from fleet.features.failure_flow.usage import Usage
from fleet.results import result_store
from fleet.results.calendar import calendar_of, time_of
from fleet.results.observation.current import observed_spans
from fleet.results.selection import Selection
from reliability_core.decisions.panel import BINS, Panel
from reliability_core.decisions.verdicts import Finding, change_at
from reliability_core.operations.arrays import Flags, Floats
from reliability_core.operations.flow import YEAR_S

MONTHLY_FROM_S = 3 * YEAR_S


class Panels:
    """Of the time that rests on no guess: from a vehicle's first job to its last, unless more is known."""

    def __init__(self, usage: Usage, *, bins: int = BINS, cut: float | None = None) -> None:
        selection, stays, failures = usage.selection, usage.stays, usage.failures
        spans = observed_spans(selection)
        starts = np.maximum(stays.clipped(selection.from_s), spans.of("sure_start", stays.vehicles))
        ends = np.minimum(stays.clipped(selection.to_s), spans.of("sure_end", stays.vehicles))
        self._edges = edges = _edges(selection, starts[starts < ends], ends[starts < ends], bins, cut)
        self._use = np.diff(np.clip(edges, starts[:, None], np.maximum(starts, ends)[:, None]))
        if usage.by_meter:
            for column, driven in zip(self._use.T, usage.each_of_stays(edges.tolist()), strict=True):
                column[:] = np.where(column > 0, driven, 0)
        result_store.make_room(10 * self._use.nbytes)  # for the tests on it
        first, last = (spans.of(edge, failures["vehicle"]) for edge in ("sure_start", "sure_end"))
        self._sure = (first < failures["time"]) & (failures["time"] < last)
        columns = np.clip(np.searchsorted(edges, failures["time"], "right") - 1, 0, len(edges) - 2)
        self._cells = np.searchsorted(usage.vehicle_ids, failures["vehicle"]) * (len(edges) - 1) + columns
        self._stays = stays

    def of(self, stays: Flags | bool = True, failures: Flags | bool = True) -> Panel:
        """Of those of the usage's stays and failures. It has a row for each of its vehicles."""
        use = self._stays.by_vehicle(self._use * np.reshape(stays, (-1, 1)))
        counts = np.bincount(self._cells[self._sure & failures], minlength=use.size)[: use.size]
        return Panel(self._edges, counts.reshape(use.shape).astype(float), use)


def change_of_rate(usage: Usage, moment: float) -> Finding:
    return change_at(Panels(usage, cut=moment).of(), moment)


def _edges(selection: Selection, starts: Floats, ends: Floats, bins: int, cut: float | None) -> Floats:
    """On midnights, or on the starts of months, where the totals are stored."""
    if not len(starts):
        return np.array([selection.to_s, selection.to_s + 1])
    first, last, zone = starts.min(), ends.max(), selection.fleet.zone
    calendar = calendar_of(zone, time_of(first, zone).year, time_of(last, zone).year)
    stored = calendar.month_starts if last - first >= MONTHLY_FROM_S else calendar.day_starts
    stored = stored[np.searchsorted(stored, first, "right") - 1 : np.searchsorted(stored, last) + 1]
    step = -(-(len(stored) - 1) // bins)
    edges = np.unique(np.clip(np.append(stored[::step], stored[-1]), selection.from_s, selection.to_s))
    return np.union1d(edges, [cut]) if cut is not None and edges[0] < cut < edges[-1] else edges
