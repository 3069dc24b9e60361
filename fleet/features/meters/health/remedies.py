"""Settles doubtful meter values. Each change is an ordinary edit, kept in the history."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from fleet.features.health.services.remedies import edit_fields
from fleet.features.meters.matching import NewReading
from fleet.features.meters.models import (
    INITIAL_FIELDS,
    METER_FIELDS,
    REVIEW_FIELDS,
    HeldReading,
    MeterChange,
    MeteredRecord,
    ProposedMeterChange,
    Reading,
    Review,
    SuspectPoint,
)
from fleet.features.meters.services import store_readings
from fleet.platform.access import Actor, Permission, new_origin
from fleet.platform.bulk import batches
from fleet.platform.language import english_name
from fleet.platform.models.origins import Origin
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import KINDS
from fleet.records.services import log_change, save_record
from fleet.records.validation import check_scope

_VALUE_FIELDS: dict[str, Any] = {
    "vehicles": INITIAL_FIELDS,
    "meter_changes": {"km": "old_km", "hours": "old_hours"},
}


def correct_point(point: SuspectPoint, actor: Actor, value: float) -> None:
    model = KINDS[point.kind].model
    values: dict[str, Any] = {_VALUE_FIELDS.get(point.kind, METER_FIELDS)[point.meter]: value}
    if issubclass(model, MeteredRecord):
        values[REVIEW_FIELDS[point.meter]] = ""
    edit_fields(model, point.record_id, actor, **values)


def can_review(point: SuspectPoint) -> bool:
    return issubclass(KINDS[point.kind].model, MeteredRecord)


def review_point(point: SuspectPoint, actor: Actor, review: Review) -> None:
    field = REVIEW_FIELDS[point.meter]
    edit_fields(KINDS[point.kind].model, point.record_id, actor, **{field: review})


def record_meter_change(proposal: ProposedMeterChange, actor: Actor, old_value: float) -> None:
    values = {f"old_{proposal.meter}": old_value, f"new_{proposal.meter}": proposal.new_value}
    save_record(MeterChange(vehicle_id=proposal.vehicle_id, time=proposal.time, **values), actor)


@transaction.atomic
def use_conflicting_value(held: HeldReading, actor: Actor) -> None:
    """The two values change places, so that neither is asked about if its file comes again."""
    key: dict[str, Any] = {"vehicle_id": held.vehicle_id, "time": held.time, "source_id": held.source_id}
    reading = Reading.objects.select_for_update(no_key=True).filter(**key).first() or Reading(**key)
    field, review = METER_FIELDS[held.meter], REVIEW_FIELDS[held.meter]
    former = getattr(reading, field)
    setattr(reading, field, held.value)
    setattr(reading, review, "")
    save_record(reading, actor)
    HeldReading.objects.filter(pk=held.pk).delete()
    if former is not None:
        settled = {"dismissed": True, "origin": reading.origin or new_origin(actor)}
        HeldReading.objects.update_or_create(**key, meter=held.meter, value=former, defaults=settled)


@transaction.atomic
def dismiss_conflicting_value(held: HeldReading, actor: Actor) -> None:
    actor.require(Permission.MANAGE)
    check_scope(actor, Reading(vehicle=held.vehicle, time=held.time))
    HeldReading.objects.filter(pk=held.pk).update(dismissed=True)
    log_change(actor, "held_value", held.pk, before={"name": english_name(held)})


def merge_readings(clashing: QuerySet[Reading], kept: Vehicle) -> None:
    """As if they had been sent for the kept vehicle: a value that differs is kept as a conflicting value."""
    for ids in batches(list(clashing.values_list("pk", flat=True)), 2000):
        readings = Reading.objects.filter(pk__in=ids)
        for origin_id in set(readings.values_list("origin", flat=True)):
            rows = readings.filter(origin=origin_id).values_list(*NewReading._fields[1:])
            store_readings([NewReading(kept.pk, *row) for row in rows], Origin(pk=origin_id))
        readings.delete()
