"""Settles the findings of the data-health queue. Each change is an ordinary edit, kept in the history."""

from datetime import date, datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from fleet.features.health.models import Dismissal
from fleet.features.health.selectors.dates import end_field
from fleet.features.health.selectors.values import Doubted
from fleet.platform.access import Actor, Permission
from fleet.platform.models.settings import FleetSettings
from fleet.platform.times import instant
from fleet.records.kinds import kind_of
from fleet.records.services import EditConflict, save_record


@transaction.atomic
def edit_fields(model: Any, pk: int, actor: Actor, **values: Any) -> None:
    record = lock_record(model, pk, actor)
    for name, value in values.items():
        setattr(record, name, value)
    save_record(record, actor)


@transaction.atomic
def correct_value(found: Doubted, actor: Actor, value: Any) -> None:
    if found.row is found.record:
        edit_fields(type(found.record), found.record.pk, actor, **{found.field: value})
        return
    record = lock_record(type(found.record), found.record.pk, actor)
    lines = list(record.lines.all())
    for line in lines:
        if getattr(line, found.field) == found.value:
            setattr(line, found.field, value)
    save_record(record, actor, lines=lines)


def move_to_day(record: Any, field: str, actor: Actor, day: date) -> None:
    """Keeps the time of day. If the end would then be implausible, it is moved with the start."""
    zone, former = FleetSettings.load().zone, getattr(record, field)
    values = {field: instant(datetime.combine(day, former.astimezone(zone).time()), zone)}
    kind = kind_of(record)
    if field == kind.time_field and (end_name := end_field(kind)) and (end := getattr(record, end_name)):
        lasted = end - former
        if not timedelta(0) <= end - values[field] <= max(lasted, timedelta(days=366)):
            values[end_name] = values[field] + lasted
    edit_fields(type(record), record.pk, actor, **values)


@transaction.atomic
def dismiss(subject: str, key: str, actor: Actor) -> None:
    """The caller has found the finding within the actor's depots."""
    actor.require(Permission.MANAGE)
    decided = {"actor": actor.name, "at": timezone.now()}
    Dismissal.objects.update_or_create(subject=subject, key=key, defaults=decided)


def reopen(subject: str, key: str, actor: Actor) -> None:
    actor.require(Permission.MANAGE)
    Dismissal.objects.filter(subject=subject, key=key).delete()


def lock_record(model: Any, pk: int, actor: Actor) -> Any:
    actor.require(Permission.MANAGE)
    if record := model.objects.select_for_update(no_key=True).filter(pk=pk).first():
        return record
    raise EditConflict.deleted()
