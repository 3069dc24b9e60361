"""Reads and corrects which vehicle a tracker was on, and when."""

from datetime import datetime
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Sum
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from fleet.features.meters.models import Reading
from fleet.features.telematics.models.devices import Tracker, TrackerAssignment, UnknownDevice
from fleet.features.telematics.services.kept_messages import MOST_MESSAGES
from fleet.features.telematics.services.rerouting import Moved, rerouting, source_ids
from fleet.features.telematics.services.routing import BEGINNING
from fleet.features.telematics.services.trackers import assignments_of
from fleet.features.telematics.services.unknown_devices import apply_kept_messages
from fleet.platform.access import Actor, Permission
from fleet.platform.language import STANDARD_NAMES, local_marks
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import log_change, save_record

NO_VEHICLE = gettext_noop("none")
STANDARD_NAMES.add(NO_VEHICLE)


class Stay(NamedTuple):
    vehicle: Vehicle | None
    since: datetime | None
    until: datetime | None
    readings: int


def stays(device_id: str) -> list[Stay]:
    """Oldest first, with the tracker's readings that the vehicle has from each."""
    starts = _starts(device_id)
    sources, found = source_ids(device_id), []
    for (since, vehicle), until in zip(starts.items(), [*starts, None][1:], strict=True):
        limits = {"time__gte": since > BEGINNING and since, "time__lt": until}
        own = Reading.objects.filter(vehicle=vehicle, source__in=sources)
        count = own.filter(**{name: time for name, time in limits.items() if time}).count() if vehicle else 0
        found.append(Stay(vehicle, since if since > BEGINNING else None, until, count))
    return found


@transaction.atomic
def correct_assignment(
    device_id: str, vehicle: Vehicle | None, actor: Actor, *, since: datetime | None, until: datetime | None
) -> Moved:
    """Says where the tracker really was in that time. None is from the beginning, or until today."""
    actor.require(Permission.MANAGE)
    actor.require_whole_fleet()
    for name, time in (("since", since), ("until", until)):
        if time and time > timezone.now():
            raise ValidationError({name: _("This time is in the future.")})
    if since and until and until <= since:
        raise ValidationError({"until": _("The end must be after the start.")})
    list(assignments_of(device_id).select_for_update())
    stored, start = _starts(device_id), since or BEGINNING
    starts = {time: each for time, each in stored.items() if time < start or (until and time > until)}
    starts[start] = vehicle
    if until:
        starts[until] = next((stored[time] for time in reversed(stored) if time <= until), None)
    if (starts := _without_repeats(starts)) == stored:
        return Moved()

    dropped = _dropped(device_id)
    with rerouting(device_id) as moved:
        assignments_of(device_id).delete()
        TrackerAssignment.objects.bulk_create(
            TrackerAssignment(device_id=device_id, vehicle=each, since=time if time > BEGINNING else None)
            for time, each in starts.items()
        )
    if _dropped(device_id) > dropped:
        message = _(
            "Only %(most)s messages can wait for a vehicle, and that time has more. Name the vehicle."
        )
        raise ValidationError({"vehicle": message % {"most": local_marks(f"{MOST_MESSAGES:,}")}})
    named = {"name": device_id}
    corrected = named | {"vehicle": vehicle.code if vehicle else NO_VEHICLE, "since": since, "until": until}
    tracker_id = Tracker.objects.filter(device_id=device_id).values_list("pk", flat=True).first() or 0
    log_change(
        actor,
        "trackers",
        tracker_id,
        before=named,
        after=corrected,
        vehicle_id=vehicle.pk if vehicle else None,
    )
    if until is None:
        _hand_over(device_id, vehicle, actor)
    apply_kept_messages([device_id])
    return moved


def _starts(device_id: str) -> dict[datetime, Vehicle | None]:
    rows = assignments_of(device_id).select_related("vehicle")
    return _without_repeats({row.since or BEGINNING: row.vehicle for row in rows})


def _without_repeats(starts: dict[datetime, Vehicle | None]) -> dict[datetime, Vehicle | None]:
    kept, last = {}, None
    for time in sorted(starts):
        if starts[time] != last:
            kept[time] = last = starts[time]
    return kept


def _dropped(device_id: str) -> int:
    return UnknownDevice.objects.filter(device_id=device_id).aggregate(all=Sum("dropped"))["all"] or 0


def _hand_over(device_id: str, vehicle: Vehicle | None, actor: Actor) -> None:
    vehicles = Vehicle.objects.select_for_update(no_key=True)
    for other in vehicles.filter(device_id=device_id).exclude(pk=vehicle.pk if vehicle else 0):
        other.device_id = ""
        save_record(other, actor)
    if vehicle:
        carrier = vehicles.get(pk=vehicle.pk)
        carrier.device_id = device_id
        save_record(carrier, actor)
