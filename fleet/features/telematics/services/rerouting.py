"""Moves what a tracker has sent to the vehicles that its corrected assignments name."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from fleet.features.meters.counters import SOURCE_KINDS, source_name
from fleet.features.meters.matching import NewReading
from fleet.features.meters.models import METER_FIELDS, HeldReading, Reading, Source
from fleet.features.meters.services import store_readings
from fleet.features.telematics.formats import traccar
from fleet.features.telematics.formats.messages import Message
from fleet.features.telematics.models.fault_codes import FaultCode, FaultSighting
from fleet.features.telematics.services.fault_codes import Sighting, note_sightings, take_sightings
from fleet.features.telematics.services.kept_messages import keep
from fleet.features.telematics.services.routing import BEGINNING, Directory
from fleet.platform.access import Actor, new_origin
from fleet.platform.models.origins import EntryPoint, Origin
from fleet.records.lookup import NameIndex
from fleet.records.models import Change
from fleet.records.staleness import mark_stale


@dataclass
class Moved:
    readings: int = 0
    sightings: int = 0
    waiting: int = 0  # messages that have no vehicle now, and are kept for one


def source_ids(device_id: str) -> list[int]:
    """Only Traccar's readings say which device they came from."""
    index = NameIndex(Source.objects.all())
    return [pk for counter in SOURCE_KINDS if (pk := index.find(source_name(device_id, counter)))]


@contextmanager
def rerouting(device_id: str) -> Iterator[Moved]:
    """Change the tracker's assignments inside it. A reading that was moved by hand stays where it is."""
    with transaction.atomic():
        before, moved = Directory([device_id]), Moved()
        yield moved
        after, sources = Directory([device_id]), source_ids(device_id)
        starts = sorted(before.changes(device_id) | after.changes(device_id))
        for start, end in zip(starts, [*starts[1:], None], strict=True):
            old, new = (each.vehicle_id(device_id, start) for each in (before, after))
            if old and old != new:
                span = Q(vehicle=old) & (Q(time__lt=end) if end else Q())
                span &= Q(time__gte=start) if start > BEGINNING else Q()
                _move(device_id, sources, span, old, new, moved)


def _move(device_id: str, sources: list[int], span: Q, old: int, new: int | None, moved: Moved) -> None:
    readings = Reading.objects.filter(span, source__in=sources)
    held = HeldReading.objects.filter(span, source__in=sources)
    # 1.0.0 did not note the device of a sighting, but the same message nearly always had a reading.
    own = Q(device_id=device_id) | Q(device_id="", time__in=readings.values("time"))
    decided = FaultCode.objects.filter(
        vehicle=old, status__in=[FaultCode.Status.WATCHED, FaultCode.Status.IGNORED]
    )
    decisions = list(decided.values("code", "status", "decided_at", "decided_by"))
    sightings = take_sightings(old, FaultSighting.objects.filter(span, own))
    moved.sightings += len(sightings)
    moved.readings += readings.count()
    if new is None:
        moved.waiting += _keep_again(device_id, readings, held, sightings)
    else:
        _move_readings(readings, held, new)
        note_sightings(each._replace(vehicle_id=new, device_id=device_id) for each in sightings)
        undecided = FaultCode.objects.filter(
            vehicle=new, decided_at=None, code__in={each.fault.code for each in sightings}
        )
        for decision in decisions:
            undecided.filter(code=decision["code"]).update(**decision)
    mark_stale(filter(None, (old, new)))


def _move_readings(readings: QuerySet[Reading], held: QuerySet[HeldReading], vehicle_id: int) -> None:
    """They keep their ids, reviews and history."""
    key = {"vehicle": vehicle_id, "time": OuterRef("time"), "source": OuterRef("source")}
    free = readings.exclude(Exists(Reading.objects.filter(**key)))
    Change.objects.filter(kind="readings", record_id__in=free.values("pk")).update(vehicle=vehicle_id)
    free.update(vehicle=vehicle_id)
    for origin_id, *values in readings.values_list("origin", *NewReading._fields[1:]):
        store_readings([NewReading(vehicle_id, *values)], Origin(pk=origin_id))
    readings.delete()
    twins = HeldReading.objects.filter(**key, meter=OuterRef("meter"), value=OuterRef("value"))
    held.exclude(Exists(twins)).update(vehicle=vehicle_id)
    held.delete()


def _keep_again(
    device_id: str, readings: QuerySet[Reading], held: QuerySet[HeldReading], sightings: list[Sighting]
) -> int:
    faults = defaultdict(list)
    for each in sightings:
        faults[each.time].append(each.fault)
    by_origin: dict[int | None, list[Message]] = defaultdict(list)

    def add(origin_id: int | None, time: Any, source: str, **meters: Any) -> None:
        codes = tuple(faults.pop(time, ()))
        by_origin[origin_id].append(
            Message(0, traccar.FORMAT, device_id, time, source, faults=codes, **meters)
        )

    for origin_id, time, source, km, hours in readings.values_list(
        "origin", "time", "source__name", "odometer_km", "engine_hours"
    ):
        add(origin_id, time, source, odometer_km=km, engine_hours=hours)
    for value in held.filter(dismissed=False).select_related("source"):
        add(value.origin_id, value.time, value.source.name, **{METER_FIELDS[value.meter]: value.value})
    for time in list(faults):
        add(None, time, "")
    sender = Actor.system(device_id, EntryPoint.TELEMETRY)
    for pk, messages in by_origin.items():
        if keep(messages, sender, Origin(pk=pk) if pk else new_origin(sender)):
            raise ValidationError(
                _("Too many unknown devices are waiting to keep this one's messages. Forget one first.")
            )
    readings.delete()
    held.delete()
    return sum(map(len, by_origin.values()))
