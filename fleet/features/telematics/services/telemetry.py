"""Stores what trackers and feeds deliver. When a function here returns, its work is committed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from django.db import connection, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.health.selectors.dates import CLOCK_ERROR, UNSET_CLOCK_BEFORE
from fleet.features.meters.matching import NewReading, Outcome
from fleet.features.meters.models import Source
from fleet.features.meters.services import store_reading, store_readings
from fleet.features.signals.selectors.scope import SampleScope
from fleet.features.signals.services.receiving import SentSample, receive_blocks, receive_samples
from fleet.features.signals.storage.codec import time_at
from fleet.features.telematics.formats.batch import Batch
from fleet.features.telematics.formats.messages import Delivery, Message
from fleet.features.telematics.formats.series import Blocks
from fleet.features.telematics.services import kept_messages
from fleet.features.telematics.services.counters import with_distances
from fleet.features.telematics.services.fault_codes import Sighting, note_sightings, store_with_faults
from fleet.features.telematics.services.mappings import NOTED_EVERY, with_signals
from fleet.features.telematics.services.routing import Directory, ids_by_code
from fleet.platform.access import Actor, Ownership, Permission
from fleet.platform.bulk import on_postgresql, run_prepared
from fleet.platform.models.origins import EntryPoint, Origin
from fleet.platform.models.settings import FleetSettings
from fleet.platform.times import instant
from fleet.records.lookup import Lookup

# All that the next message of a known tracker needs. The vehicle is the one that `Directory` would find.
# The last column lists the values that need nothing done: they have no signal, and were noted lately.
_KNOWN_TRACKER = """
SELECT counter, source_id,
    (SELECT vehicle_id FROM fleet_trackerassignment WHERE device_id = %s AND (since IS NULL OR since <= %s)
     ORDER BY since DESC NULLS LAST, id DESC LIMIT 1),
    (SELECT id FROM fleet_origin WHERE at = %s AND actor = %s AND door = 'telemetry' LIMIT 1),
    (SELECT {joined}(name, %s) FROM fleet_reportedvalue
     WHERE format = 'traccar' AND signal_id IS NULL AND seen_at > %s)
FROM fleet_tracker WHERE device_id = %s
"""


@dataclass
class Receipt:
    stored: int = 0
    duplicates: int = 0
    held: int = 0  # a different value is stored under the same key
    kept: int = 0  # messages of unknown devices
    fault_codes: int = 0  # sightings that were new
    samples: int = 0  # of signals, that were new
    duplicate_samples: int = 0
    rejected: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[dict[str, Any]] = field(default_factory=list)  # accepted, but with an implausible time

    def count(self, outcomes: Sequence[Outcome]) -> None:
        self.stored += outcomes.count(Outcome.ADDED) + outcomes.count(Outcome.COMPLETED)
        self.duplicates += outcomes.count(Outcome.REPEATED)
        self.held += outcomes.count(Outcome.HELD)


def receive(delivery: Delivery, actor: Actor) -> Receipt:
    actor.require(Permission.SEND)
    receipt = Receipt()
    messages = _in_utc(delivery.messages)
    if isinstance(delivery, Batch) or not _receive_from_known_tracker(messages, delivery, actor, receipt):
        with transaction.atomic():
            origin = _origin(actor)
            if isinstance(delivery, Batch):
                _store_batch(delivery, actor, origin, receipt)
            _route(with_signals(messages), delivery, actor, origin, receipt)
    return _closed(receipt, delivery, messages)


def receive_series(delivery: Blocks, actor: Actor) -> Receipt:
    """Here `stored` and `duplicates` count samples."""
    actor.require(Permission.SEND)
    names = {block.vehicle for block in delivery.blocks}
    by_code, scope, routed = ids_by_code(names), SampleScope(actor), []
    directory = Directory(names - by_code.keys())
    for block in delivery.blocks:
        first, last = int(block.times_us[0]), int(block.times_us[-1])
        vehicle_id = by_code.get(block.vehicle) or directory.vehicle_id(block.vehicle, time_at(first))
        if vehicle_id and scope.allows(vehicle_id, first, last):
            routed.append((vehicle_id, block))
        else:
            delivery.reject(block.place, _no_vehicle(block.vehicle))
    with transaction.atomic():
        counts = receive_blocks(routed, _origin(actor), delivery.reject)
    return _closed(Receipt(counts.stored, counts.duplicates), delivery, [])


def _closed(receipt: Receipt, delivery: Delivery, messages: Sequence[Message]) -> Receipt:
    receipt.rejected = [
        {"index": place, "reason": " ".join(reasons)} for place, reasons in sorted(delivery.rejected.items())
    ]
    receipt.warnings = _wrong_clocks(delivery, messages)
    return receipt


def _no_vehicle(name: str) -> str:
    return "vehicle: " + _("There is no vehicle with the code %(code)r.") % {"code": name[:60]}


def _wrong_clocks(delivery: Delivery, messages: Sequence[Message]) -> list[dict[str, Any]]:
    first, last = UNSET_CLOCK_BEFORE, timezone.now() + CLOCK_ERROR
    wrong = {each.place: each.time for each in messages if not first <= each.time <= last}
    for rows in (delivery.rows, delivery.faults, delivery.samples) if isinstance(delivery, Batch) else ():
        wrong |= {row[0]: row[2] for row in rows if not first <= row[2] <= last}
    for block in delivery.blocks if isinstance(delivery, Blocks) else ():
        start, end = time_at(block.times_us[0]), time_at(block.times_us[-1])
        if start < first or end > last:
            wrong[block.place] = end
    if not wrong:
        return []
    ahead, unset = (
        _("This time is in the future."),
        _("This time is decades ago, as from a clock that was never set."),
    )
    return [
        {"index": place, "reason": ahead if time > last else unset}
        for place, time in sorted(wrong.items())
        if place not in delivery.rejected
    ]


def store_messages(routed: Sequence[tuple[int, Message]], origin: Origin, receipt: Receipt) -> None:
    """Stores messages, each with the id of its vehicle."""
    lookup = Lookup()
    messages = with_distances([message for _vehicle_id, message in routed])
    readings = [
        NewReading(
            vehicle_id, m.time, lookup.find(Source, m.source).pk, m.odometer_km, m.engine_hours, m.date_only
        )
        for (vehicle_id, _sent), m in zip(routed, messages, strict=True)
        if m.has_meters
    ]
    if readings:
        receipt.count(store_readings(readings, origin))
    if sightings := [
        Sighting(vehicle_id, m.time, fault, m.device) for vehicle_id, m in routed for fault in m.faults
    ]:
        receipt.fault_codes += note_sightings(sightings)


def store_signals(
    routed: Sequence[tuple[int, Message]], delivery: Delivery, origin: Origin, receipt: Receipt
) -> None:
    samples = [
        SentSample(message.place, vehicle_id, signal, message.time, value)
        for vehicle_id, message in routed
        for signal, value in (message.signals or {}).items()
    ]
    _store_samples(samples, delivery, origin, receipt)


def _store_samples(samples: list[SentSample], delivery: Delivery, origin: Origin, receipt: Receipt) -> None:
    if samples:
        counts = receive_samples(samples, origin, delivery.reject)
        receipt.samples += counts.stored
        receipt.duplicate_samples += counts.duplicates


def _route(
    messages: list[Message], delivery: Delivery, actor: Actor, origin: Origin, receipt: Receipt
) -> None:
    directory, scope = Directory(message.device for message in messages), Ownership(actor)
    routed, unknown = [], []
    for message in messages:
        if (vehicle_id := directory.vehicle_id(message.device, message.time)) is None:
            unknown.append(message)
        elif scope.allows(vehicle_id, message.time):
            routed.append((vehicle_id, message))
        else:
            delivery.reject(message.place, _("This device is not on a vehicle of the sender's depots."))
    store_messages(routed, origin, receipt)
    store_signals(routed, delivery, origin, receipt)
    turned_away = kept_messages.keep(unknown, actor, origin) if unknown else set()
    for message in unknown:
        if message.device in turned_away:
            delivery.reject(message.place, _("This device is unknown, and too many others are waiting."))
        else:
            receipt.kept += message.says_something


def _store_batch(batch: Batch, actor: Actor, origin: Origin, receipt: Receipt) -> None:
    names = {row[1] for row in batch.rows} | {row[1] for row in (*batch.faults, *batch.samples)}
    by_code, scope, lookup = ids_by_code(names), Ownership(actor), Lookup()
    directory = Directory(names - by_code.keys())
    open_to_all = by_code if actor.depot_ids is None else {}

    def find(place: int, name: str, time: datetime) -> int | None:
        vehicle_id = by_code.get(name) or directory.vehicle_id(name, time)
        if vehicle_id and scope.allows(vehicle_id, time):
            return vehicle_id
        batch.reject(place, _no_vehicle(name))
        return None

    source_ids: dict[str, int] = {}
    readings = []
    for place, name, time, source, km, hours, date_only in batch.rows:
        if vehicle_id := open_to_all.get(name) or find(place, name, time):
            if source not in source_ids:
                source_ids[source] = lookup.find(Source, source).pk
            readings.append(NewReading(vehicle_id, time, source_ids[source], km, hours, date_only))
    if readings:
        receipt.count(store_readings(readings, origin))
    receipt.fault_codes += note_sightings(
        Sighting(vehicle_id, time, fault, name)
        for place, name, time, faults in batch.faults
        if (vehicle_id := find(place, name, time))
        for fault in faults
    )
    samples = [
        SentSample(place, vehicle_id, signal, time, value)
        for place, name, time, signals in batch.samples
        if (vehicle_id := find(place, name, time))
        for signal, value in signals.items()
    ]
    _store_samples(samples, batch, origin, receipt)


def _receive_from_known_tracker(
    messages: list[Message], delivery: Delivery, actor: Actor, receipt: Receipt
) -> bool:
    """The usual Traccar message in two statements. False if it needs the long way."""
    if len(messages) != 1 or not (message := messages[0]).counters:
        return False
    adapt = connection.ops.adapt_datetimefield_value
    device = message.device
    minute = _this_minute()
    known = run_prepared(
        _KNOWN_TRACKER.format(joined="string_agg" if on_postgresql() else "group_concat"),
        [device, adapt(message.time), adapt(minute), actor.name, "\n", adapt(minute - NOTED_EVERY), device],
    )
    if not known:
        return False
    counter, source_id, vehicle_id, origin_id, idle = known[0]
    if (
        counter not in message.counters
        or not vehicle_id
        or not Ownership(actor).allows(vehicle_id, message.time)
    ):
        return False
    reading = NewReading(vehicle_id, message.time, source_id, message.counters[counter], message.engine_hours)
    origin_id = origin_id or _origin(actor).pk
    if message.faults:
        outcome, receipt.fault_codes = store_with_faults(reading, origin_id, message.faults, device)
    else:
        outcome = store_reading(reading, origin_id)
    receipt.count([outcome])
    if message.values and not message.values.keys() <= set((idle or "").split("\n")):
        with transaction.atomic():
            routed = [(vehicle_id, each) for each in with_signals(messages)]
            store_signals(routed, delivery, Origin(pk=origin_id, actor=actor.name), receipt)
    return True


def _origin(actor: Actor) -> Origin:
    """A sender's messages of one minute share an origin, or there would be one for each reading."""
    same = {"at": _this_minute(), "actor": actor.name, "door": EntryPoint.TELEMETRY}
    return Origin.objects.filter(**same).first() or Origin.objects.create(**same, user_id=actor.user_id)


def _this_minute() -> datetime:
    return timezone.now().replace(second=0, microsecond=0)


def _in_utc(messages: Sequence[Message]) -> list[Message]:
    zone = UTC if all(message.time.tzinfo for message in messages) else FleetSettings.load().zone
    return [m if m.time.tzinfo is UTC else m._replace(time=instant(m.time, zone)) for m in messages]
