"""Keeps a tracker's assignments in step with `Vehicle.device_id`."""

from datetime import timedelta

from django.db.models import F, QuerySet
from django.utils import timezone

from fleet.features.telematics.models.devices import TrackerAssignment
from fleet.platform.models.vehicles import Vehicle

MISTAKE_WITHIN = timedelta(minutes=15)  # a change that is taken back so soon never happened on the vehicle


def assignments_of(device_id: str) -> QuerySet[TrackerAssignment]:
    return TrackerAssignment.objects.filter(device_id=device_id).order_by(
        F("since").asc(nulls_first=True), "pk"
    )


def follow_tracker(vehicle: Vehicle, previous_device_id: str) -> None:
    """Records that the vehicle's `device_id` has changed, so that late messages reach the right vehicle."""
    if vehicle.device_id == previous_device_id:
        return
    if previous_device_id:
        _take_off(previous_device_id, vehicle.pk)
    if vehicle.device_id:
        _put_on(vehicle.device_id, vehicle.pk)


def _take_off(device_id: str, vehicle_id: int) -> None:
    *earlier, last = [None, *assignments_of(device_id)]
    if last is None or last.vehicle_id != vehicle_id:
        return
    now = timezone.now()
    if not _is_fresh(last):
        TrackerAssignment.objects.create(device_id=device_id, vehicle=None, since=now, made_at=now)
        return
    # Late, since the readers of the formats would slow the start of every command.
    from fleet.features.telematics.services.rerouting import rerouting

    with rerouting(device_id):
        if earlier[-1] and earlier[-1].vehicle_id:  # it had left that vehicle all the same
            TrackerAssignment.objects.filter(pk=last.pk).update(vehicle=None)
        else:
            last.delete()


def _put_on(device_id: str, vehicle_id: int) -> None:
    *earlier, last = [None, *assignments_of(device_id)]
    if last and last.vehicle_id == vehicle_id:
        return
    before = earlier[-1] if earlier else None
    if last and not last.vehicle_id and _is_fresh(last) and before and before.vehicle_id == vehicle_id:
        last.delete()
        return
    # A tracker's first vehicle also gets whatever it sent before anyone assigned it.
    now = timezone.now()
    TrackerAssignment.objects.create(
        device_id=device_id, vehicle_id=vehicle_id, since=now if last else None, made_at=now
    )


def _is_fresh(assignment: TrackerAssignment) -> bool:
    now = timezone.now()
    return assignment.made_at is not None and now - MISTAKE_WITHIN < assignment.made_at <= now
