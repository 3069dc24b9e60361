"""A vehicle's rows in the layers of time and distance."""

from collections.abc import Iterator

import numpy as np

from fleet.features.meters.results import meters_of, observed_from_new
from fleet.features.readiness.timeline import states_of
from fleet.results import layers
from fleet.results.layers import ONLY_PAGE, Rows
from fleet.results.rebuild.history import History, own_rows
from fleet.results.rebuild.registry import Entry, vehicle_result
from reliability_core.operations.arrays import Floats
from reliability_core.operations.states import State


@vehicle_result(layers.VEHICLES, layers.STAYS, layers.MONTHS, *layers.DAYS.values(), layers.SPANS)
def time_entries(history: History) -> Iterator[Entry]:
    yield Entry(layers.VEHICLES, _summary(history), np.array([ONLY_PAGE]))
    stays = _stays(history)
    yield Entry(layers.STAYS, stays, np.full(len(stays), ONLY_PAGE))
    active = stays.compress(stays["settled_at"] > stays["start"])
    if len(active):
        yield from _monthly(history, active["start"][0], active["settled_at"][-1])


def _summary(history: History) -> Rows:
    records, row = history.records, own_rows(history, layers.VEHICLES, 1)
    inferred_idle = (states_of(history).timeline.states == State.INFERRED_IDLE).any()
    row["listed_from"], row["listed_to"] = history.listed_from, history.listed_to
    row["has_job"] = len(records["jobs"]) > 0
    row["has_known_downtime"] = len(records["downtime"]) > 0 or records["jobs"]["downtime_known"].any()
    row["has_idle_time"] = records["downtime"]["is_idle"].any() or inferred_idle
    for meter, own in meters_of(history).items():
        line = own.line
        ends = (line.times[0], line.times[-1], line.values[-1]) if len(line) else (np.nan,) * 3
        flags = (own.counts_from_new, observed_from_new(history, meter))
        row[meter] = (*ends, line.recent_daily_usage(), len(own.suspects), *flags)
    return row


def _stays(history: History) -> Rows:
    edges = np.clip(np.append(history.depot_since, np.inf), history.listed_from, history.listed_to)
    lasting = edges[1:] > edges[:-1]
    rows = own_rows(history, layers.STAYS, int(lasting.sum()))
    starts, ends = edges[:-1][lasting], edges[1:][lasting]
    last_points = [own.line.times[-1] for own in meters_of(history).values() if len(own.line)]
    settled = np.clip(max([states_of(history).timeline.edges[-1], *last_points]), starts, ends)
    rows["depot"], rows["start"], rows["end"] = history.depots[lasting], starts, ends
    rows["settled_at"] = settled
    _fill_totals(rows["opening"], history, starts)
    _fill_totals(rows["closing"], history, settled)
    states = states_of(history)
    last = states.timeline.index_at(settled)
    rows["state"], rows["record"] = states.timeline.states[last], states.record_ids[last]
    rows["cause"], rows["stage"] = states.causes[last], states.stages[last]
    return rows


def _fill_totals(totals: Rows, history: History, times: Floats) -> None:
    # Before it is listed the timeline starts at the moment of the recompute, which must leave no trace.
    passed = states_of(history).timeline.seconds_until(
        np.append(times, history.listed_from if len(times) else 0)
    )
    totals["off_line_s"] = passed[:-1] - passed[-1]
    for meter, own in meters_of(history).items():
        totals[meter] = own.line.reached(times)


def _monthly(history: History, start: float, settled_at: float) -> Iterator[Entry]:
    calendar = history.calendar
    first, last = calendar.month_index(np.array([start, settled_at]))
    months = np.arange(first, last + 1)
    pages, month_starts = months + calendar.first_month, calendar.month_starts[months]

    totals = own_rows(history, layers.MONTHS, len(months))
    _fill_totals(totals, history, month_starts)
    yield Entry(layers.MONTHS, totals, pages)
    for meter, own in meters_of(history).items():
        if len(own.line):
            days = own_rows(history, layers.DAYS[meter], len(months))
            days["value"] = own.line.reached(calendar.month_days[months])
            yield Entry(layers.DAYS[meter], days, pages)

    timeline, record_ids, causes, stages = states_of(history)
    cuts = np.concatenate([timeline.edges, month_starts, history.depot_since, [settled_at]])
    cuts = np.unique(np.clip(cuts, start, settled_at))
    stretch = timeline.index_at(cuts[:-1])
    off = np.flatnonzero(timeline.states[stretch] != State.ON_LINE)
    spans, stretch = own_rows(history, layers.SPANS, len(off)), stretch[off]
    spans["start"], spans["end"], spans["depot"] = cuts[off], cuts[off + 1], history.depot_at(cuts[off])
    spans["state"], spans["stage"] = timeline.states[stretch], stages[stretch]
    spans["record"], spans["cause"] = record_ids[stretch], causes[stretch]
    yield Entry(layers.SPANS, spans, calendar.pages(cuts[off]))
