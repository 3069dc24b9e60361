"""The stored stays, cut to the observed spans and continued back to where these begin."""

import numpy as np

from fleet.results import layers, result_store
from fleet.results.calendar import calendar_of, time_of
from fleet.results.layers import METERS, Rows, joined
from fleet.results.observation.current import observed_spans
from fleet.results.observation.inference import SIGNS, ObservedSpans
from fleet.results.selection import Selection
from reliability_core.operations.arrays import Floats, group_starts, matches
from reliability_core.operations.states import OFF_LINE_STATES, State


def observed_stays(selection: Selection) -> Rows:
    """Of the chosen vehicles at the chosen depots, those observed in the period, sorted by vehicle.

    The totals stop with the observation. `end` is when the vehicle left, which may be after the log's end.
    """
    spans = observed_spans(selection)
    rows = _from_observed_start(selection, spans)
    starts = np.maximum(rows["start"], spans.of("start", rows["vehicle"]))
    ends = np.minimum(rows["end"], spans.of("end", rows["vehicle"]))
    meets = np.maximum(starts, selection.from_s) < np.minimum(ends, selection.to_s)
    chosen = selection.covers(rows) & meets
    rows, starts, ends = rows.compress(chosen), starts[chosen], ends[chosen]
    settled = np.clip(rows["settled_at"], starts, ends)
    # Mostly a vehicle is silent in what is cut off, and its totals stay as they are.
    later, earlier = np.flatnonzero(starts > rows["start"]), np.flatnonzero(settled != rows["settled_at"])
    opening, closing = (
        _totals_at(selection, rows.take(cut), times[cut])
        for cut, times in ((later, starts), (earlier, settled))
    )
    rows["opening"][later], rows["closing"][earlier] = opening, closing
    rows["start"], rows["settled_at"] = starts, settled
    rows["end"] = np.minimum(rows["end"], spans.of("left", rows["vehicle"]))
    return rows


def stays_going_on(selection: Selection) -> Rows:
    """For looking ahead: a vehicle that is presumed gone has left, but the end of the log ends no stay.

    Of the chosen vehicles at the chosen depots, whatever the period. Only their times hold, not their totals.
    """
    spans = observed_spans(selection)
    rows = _from_observed_start(selection, spans)
    starts = np.maximum(rows["start"], spans.of("start", rows["vehicle"]))
    ends = np.minimum(rows["end"], spans.of("left", rows["vehicle"]))
    chosen = selection.covers(rows) & (starts < ends)
    rows = rows.compress(chosen)
    rows["start"], rows["end"] = starts[chosen], ends[chosen]
    return rows


def spans_of_chosen(selection: Selection) -> Rows:
    """The `OBSERVED` rows of the chosen vehicles that have ever been at the chosen depots."""
    rows = observed_spans(selection).rows
    known = (result_store.read(layer, vehicle_id=selection.vehicle_id) for layer in (SIGNS, layers.STAYS))
    ids = np.concatenate([each["vehicle"][selection.covers(each)] for each in known])
    return rows.compress(np.isin(rows["vehicle"], ids))


def _from_observed_start(selection: Selection, spans: ObservedSpans) -> Rows:
    """Without a commissioning date, the stored stays begin with the first record: a silent one leads."""
    stored = result_store.read(layers.STAYS, vehicle_id=selection.vehicle_id)
    signs = result_store.read(SIGNS, vehicle_id=selection.vehicle_id)
    signs = signs.compress(np.isnan(signs["commissioned"]) & np.isfinite(spans.of("start", signs["vehicle"])))
    if not len(signs):
        return stored
    leads = layers.STAYS.new(len(signs))
    for name in ("vehicle", "model", "depot"):
        leads[name] = signs[name]
    leads["start"] = leads["settled_at"] = spans.of("start", signs["vehicle"])
    leads["end"], leads["state"] = np.fmin(signs["retired"], np.inf), State.ON_LINE
    for meter in METERS:
        leads["opening"][meter] = np.nan
    firsts = stored.compress(group_starts(stored["vehicle"]))
    lead, first = matches(signs["vehicle"].astype(np.int64), firsts["vehicle"].astype(np.int64))
    leads["end"][lead], leads["opening"][lead] = firsts["start"][first], firsts["opening"][first]
    leads["closing"] = leads["opening"]
    rows = joined(layers.STAYS, [leads.compress(leads["start"] < leads["end"]), stored])
    return rows.take(np.argsort(rows["vehicle"], kind="stable"))


def _totals_at(selection: Selection, stays: Rows, times: Floats) -> Rows:
    """Each stay's running totals at a midnight of its own, which is not before its start."""
    totals, zone = stays["closing"].copy(), selection.fleet.zone
    under_way = np.flatnonzero(times < stays["settled_at"])
    if not len(under_way):
        return totals
    first, last = (time_of(each, zone).year for each in (times[under_way].min(), times[under_way].max()))
    calendar = calendar_of(zone, first, last)
    months = calendar.month_index(times[under_way])
    for month in np.unique(months).tolist():
        own, page = under_way[months == month], [month + calendar.first_month]
        vehicles = stays["vehicle"][own].astype(np.int64)
        at_start, spans = (
            result_store.read(layer, page, selection.vehicle_id) for layer in (layers.MONTHS, layers.SPANS)
        )
        stay, row = matches(vehicles, at_start["vehicle"].astype(np.int64))
        totals["off_line_s"][own[stay]] = at_start["off_line_s"][row]
        stay, row = matches(vehicles, spans["vehicle"].astype(np.int64))
        seconds = np.maximum(np.minimum(spans["end"][row], times[own[stay]]) - spans["start"][row], 0)
        cells = stay * OFF_LINE_STATES + spans["state"][row]
        sums = np.bincount(cells, seconds, len(own) * OFF_LINE_STATES)
        totals["off_line_s"][own] += sums.reshape(-1, OFF_LINE_STATES)
        days = np.searchsorted(calendar.month_days[month], times[own])
        for meter in METERS:
            values = result_store.read(layers.DAYS[meter], page, selection.vehicle_id)
            stay, row = matches(vehicles, values["vehicle"].astype(np.int64))
            totals[meter][own[stay]] = values["value"][row, days[stay]]
    return totals
