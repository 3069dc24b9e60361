"""Settles the findings of the data-health queue. Each change is an ordinary edit, kept in the history."""

from datetime import date, datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.health.models import Dismissal
from fleet.features.jobs.models import Downtime, Job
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
from fleet.features.parts.models import Position
from fleet.features.wear.models import Measurement
from fleet.platform.access import Actor, Permission, new_origin
from fleet.platform.models.settings import FleetSettings
from fleet.platform.times import instant
from fleet.records.kinds import KINDS
from fleet.records.services import EditConflict, log_change, save_record
from fleet.records.validation import check_scope

_VALUE_FIELDS: dict[str, Any] = {
    "vehicles": INITIAL_FIELDS,
    "meter_changes": {"km": "old_km", "hours": "old_hours"},
}


@transaction.atomic
def edit_fields(model: Any, pk: int, actor: Actor, **values: Any) -> None:
    record = _locked(model, pk, actor)
    for name, value in values.items():
        setattr(record, name, value)
    save_record(record, actor)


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
def prefer_held(held: HeldReading, actor: Actor) -> None:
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
def drop_held(held: HeldReading, actor: Actor) -> None:
    actor.require(Permission.MANAGE)
    check_scope(actor, Reading(vehicle=held.vehicle, time=held.time))
    HeldReading.objects.filter(pk=held.pk).update(dismissed=True)
    log_change(actor, "held_value", held.pk, before={"name": str(held)})


def close_stop(stop: Job | Downtime, actor: Actor, at: datetime) -> None:
    if at > timezone.now():
        raise ValidationError(_("The end lies in the future."))
    edit_fields(type(stop), stop.pk, actor, finished_at=at)


def move_to_day(record: Any, field: str, actor: Actor, day: date) -> None:
    """Keeps the time of day. A stop whose end would no longer fit has both times wrong, and moves whole."""
    zone, former = FleetSettings.load().zone, getattr(record, field)
    values = {field: instant(datetime.combine(day, former.astimezone(zone).time()), zone)}
    if field == "started_at" and record.finished_at:
        lasted = record.finished_at - former
        if not timedelta(0) <= record.finished_at - values[field] <= max(lasted, timedelta(days=366)):
            values["finished_at"] = values[field] + lasted
    edit_fields(type(record), record.pk, actor, **values)


@transaction.atomic
def place_part(
    record_id: int,
    component_id: int | None,
    actor: Actor,
    *,
    former: Position | None,
    position: Position | None,
) -> None:
    """Of a job's lines for the component at the former position, the first; or of a measurement."""
    if component_id is None:
        edit_fields(Measurement, record_id, actor, position=position)
        return
    job = _locked(Job, record_id, actor)
    lines = list(job.lines.all())
    for line in lines:
        if line.component_id == component_id and line.position == former and (former or line.replaced):
            line.position = position
            break
    save_record(job, actor, lines=lines)


@transaction.atomic
def dismiss(subject: str, key: str, actor: Actor) -> None:
    """The caller has found the finding within the actor's depots."""
    actor.require(Permission.MANAGE)
    decided = {"actor": actor.name, "at": timezone.now()}
    Dismissal.objects.update_or_create(subject=subject, key=key, defaults=decided)


def reopen(subject: str, key: str, actor: Actor) -> None:
    actor.require(Permission.MANAGE)
    Dismissal.objects.filter(subject=subject, key=key).delete()


def _locked(model: Any, pk: int, actor: Actor) -> Any:
    actor.require(Permission.MANAGE)
    if record := model.objects.select_for_update(no_key=True).filter(pk=pk).first():
        return record
    raise EditConflict.deleted()
