"""What the records cover, from which pages choose a period and a meter that have something to show."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
from django.db.models import Max

from fleet.platform.times import midnight
from fleet.records.staleness import shop_log_models
from fleet.results import layers, result_store
from fleet.results.calendar import time_of
from fleet.results.layers import METERS
from fleet.results.observation.current import observed_spans
from fleet.results.selection import Selection
from fleet.results.totals import Stays
from fleet.results.vehicles import vehicle_summaries

RECORDS_STOPPED_AFTER = timedelta(days=1)  # `last_recorded_on` has judged the silence already
QUIET_FOR = timedelta(days=90)  # for a log with too few jobs to say that it has ended


def meters_in_use(selection: Selection) -> list[str]:
    """The meters on which the chosen vehicles have readings. Distance comes first unless few have any."""
    stays = result_store.read(layers.STAYS, vehicle_id=selection.vehicle_id)
    vehicles = vehicle_summaries(selection.vehicle_id)
    chosen = np.isin(vehicles["vehicle"], stays["vehicle"][selection.covers(stays)])
    counts = {meter: np.count_nonzero(chosen & np.isfinite(vehicles[meter]["last"])) for meter in METERS}
    order = METERS if 2 * counts["km"] >= counts["hours"] else METERS[::-1]
    return [meter for meter in order if counts[meter]]


def on_main_meter(selection: Selection) -> Selection:
    return replace(selection, meter=next(iter(meters_in_use(selection)), selection.meter))


def last_recorded_on(selection: Selection) -> date | None:
    """The day on which the fleet's records stop, or the chosen vehicle left. None while they go on."""
    spans, now_s, zone = observed_spans(selection), selection.now.timestamp(), selection.fleet.zone
    if selection.vehicle_id is not None:
        [start], [end] = (spans.of(edge, np.array([selection.vehicle_id])) for edge in ("start", "end"))
        if start < end <= now_s and end != spans.log_end:
            return time_of(end - 1, zone).date()
    vehicles = vehicle_summaries()
    times = [np.fmax.reduce(vehicles[meter]["last_at"], initial=-np.inf) for meter in METERS]
    if spans.log_end > now_s and now_s - max(times) < QUIET_FOR.total_seconds():
        return None  # the readings show it, whatever the jobs say
    for model in shop_log_models():
        past = model.objects.filter(started_at__lte=selection.now)
        if latest := past.aggregate(at=Max("started_at"))["at"]:
            times.append(latest.timestamp())
    last = min(max(times), spans.log_end - 1)
    has_stopped = spans.log_end <= now_s or now_s - last >= QUIET_FOR.total_seconds()
    return time_of(last, zone).date() if has_stopped and np.isfinite(last) else None


def logged_share(selection: Selection, start: datetime, end: datetime) -> float:
    """The share of this time that the fleet's shop log covers."""
    spans, from_s, to_s = observed_spans(selection), start.timestamp(), end.timestamp()
    logged_s = min(to_s, spans.log_end, selection.now.timestamp()) - max(from_s, spans.log_start)
    return max(logged_s, 0) / (to_s - from_s)


def with_start(selection: Selection) -> Selection:
    """For a series, which needs a start: "all time" begins on the day the first vehicle was listed."""
    if selection.start is not None:
        return selection
    zone = selection.fleet.zone
    first: datetime = time_of(Stays(selection).starts.min(initial=selection.to_s), zone)
    return selection.during(midnight(first.date(), zone), selection.end)
