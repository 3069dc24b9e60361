from datetime import datetime

from django.utils import timezone

from fleet.features.telematics.models.devices import TrackerAssignment
from fleet.platform.models.vehicles import Vehicle


def follow_tracker(vehicle: Vehicle, previous_device_id: str, since: datetime | None = None) -> None:
    """Records that the vehicle's `device_id` has changed, so that late messages reach the right vehicle."""
    if vehicle.device_id == previous_device_id:
        return
    now = timezone.now()
    if previous_device_id:
        TrackerAssignment.objects.create(device_id=previous_device_id, vehicle=None, since=since or now)
    if vehicle.device_id:
        # A tracker's first vehicle also gets whatever it sent before anyone assigned it.
        used_before = TrackerAssignment.objects.filter(device_id=vehicle.device_id).exists()
        TrackerAssignment.objects.create(
            device_id=vehicle.device_id, vehicle=vehicle, since=since or (now if used_before else None)
        )
