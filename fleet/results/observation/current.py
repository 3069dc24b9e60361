"""The observed spans of a selection. The recompute stores today's, so that a request only reads them."""

import hashlib
from dataclasses import dataclass, fields
from datetime import datetime
from functools import lru_cache, partial

import numpy as np
from django.utils import timezone

from fleet.platform.models.settings import FleetSettings
from fleet.platform.request_cache import cached, request_cache
from fleet.platform.times import midnight
from fleet.results import result_store
from fleet.results.calendar import month_of
from fleet.results.models import StoredObservation
from fleet.results.observation.inference import OBSERVED, SIGNS, VISITS, ObservedSpans, infer
from fleet.results.queries import run_sql
from fleet.results.selection import Selection
from reliability_core.observation.spans import Basis

_NO_LIMITS = ObservedSpans(OBSERVED.new(0), -np.inf, np.inf, Basis.NOW, pace_too_low=False)


@dataclass(frozen=True)
class _AsListed(Selection):
    pass


def as_listed(selection: Selection) -> Selection:
    """For today's work, such as the board and the due list: nothing is inferred, and no log has ended."""
    return _AsListed(**{field.name: getattr(selection, field.name) for field in fields(selection)})


def observed_spans(selection: Selection) -> ObservedSpans:
    """As known at the selection's `now`. Every figure takes its time from here."""
    if isinstance(selection, _AsListed):
        return _NO_LIMITS
    fleet, today = selection.fleet, _start_of_today(selection.fleet)
    is_today = selection.now.astimezone(fleet.zone).date() == fleet.today
    now = today if is_today else selection.now
    return cached(("observed", _terms(fleet, now)), partial(_read, fleet, now, is_today=is_today))


def observation_is_lagging(fleet: FleetSettings) -> bool:
    """Whether requests are given spans from before the latest change of a vehicle's results."""
    today = _start_of_today(fleet)
    stamp = _stored_stamp(_terms(fleet, today))
    return stamp is not None and stamp != _wanted_stamp(fleet, today)


def update_observation() -> None:
    """The stamp is read before the rows, so a change meanwhile leaves the result lagging, never wrong."""
    fleet = FleetSettings.load()
    today = _start_of_today(fleet)
    with request_cache():
        terms, stamp = _terms(fleet, today), _wanted_stamp(fleet, today)
        if _stored_stamp(terms) != stamp:
            data = infer(fleet, today.timestamp(), all_day=True).to_bytes()
            StoredObservation.objects.update_or_create(
                pk=1, defaults={"terms": terms, "stamp": stamp, "data": data}
            )


def _read(fleet: FleetSettings, now: datetime, *, is_today: bool) -> ObservedSpans:
    terms = _terms(fleet, now)
    if is_today and (stamp := _stored_stamp(terms)):
        if not (slot := _cache_slot(terms, stamp, is_today)):
            stored = StoredObservation.objects.filter(terms=terms, stamp=stamp)
            slot[:] = [
                ObservedSpans.from_bytes(bytes(data)) for data in stored.values_list("data", flat=True)
            ]
        if slot:
            return slot[0]
    # A past moment, or the first seconds of a day.
    if not (slot := _cache_slot(terms, _wanted_stamp(fleet, now), is_today)):
        slot[:] = [infer(fleet, now.timestamp(), all_day=is_today)]
    return slot[0]


def _start_of_today(fleet: FleetSettings) -> datetime:
    return midnight(timezone.localdate(timezone=fleet.zone), fleet.zone)


def _terms(fleet: FleetSettings, now: datetime) -> str:
    """What the spans depend on besides the vehicles' records."""
    return f"{now.timestamp()} {fleet.time_zone} {fleet.default_records_from} {fleet.records_until}"


def _wanted_stamp(fleet: FleetSettings, now: datetime) -> str:
    month = month_of(now.timestamp(), fleet.zone)
    visits = [each for each in result_store.stamps_of(VISITS).items() if each[0] <= month]
    return hashlib.blake2b(repr((result_store.stamps_of(SIGNS), visits)).encode(), digest_size=16).hexdigest()


def _stored_stamp(terms: str) -> str | None:
    sql = f"SELECT max(stamp) FROM {StoredObservation._meta.db_table} WHERE terms = %s"
    return cached(("observed stamp", terms), lambda: run_sql(sql, [terms])[0][0])


@lru_cache(maxsize=32)
def _cache_slot(terms: str, stamp: str, all_day: bool) -> list[ObservedSpans]:
    """Empty until its first reader fills it."""
    return []
