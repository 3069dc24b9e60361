"""Gives unknown devices their vehicles, and applies the messages that were kept meanwhile."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from functools import cache

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Min, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.telematics.formats import aemp, rfms
from fleet.features.telematics.formats.messages import Delivery, Message
from fleet.features.telematics.models.devices import KeptMessage, TrackerAssignment, UnknownDevice
from fleet.features.telematics.services.kept_messages import unpacked
from fleet.features.telematics.services.routing import Directory
from fleet.features.telematics.services.telemetry import Receipt, store_messages, store_signals
from fleet.platform.access import Actor, Ownership, Permission
from fleet.platform.bulk import batches
from fleet.platform.models.origins import Origin
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import fold
from fleet.records.services import log_change, save_record


def unknown_devices(actor: Actor) -> QuerySet[UnknownDevice]:
    """They belong to no depot yet, so only someone with the whole fleet sees them."""
    devices = UnknownDevice.objects.order_by("-last_seen_at")
    return devices if actor.depot_ids is None else devices.none()


@transaction.atomic
def assign_device(
    device: UnknownDevice, vehicle: Vehicle, actor: Actor, since: datetime | None = None
) -> int:
    """Puts the device on the vehicle, by default for all that it has sent. Returns the messages applied.

    A Traccar tracker replaces the vehicle's present one. A feed's identifier becomes its VIN if it has none.
    """
    actor.require(Permission.MANAGE)
    actor.require_whole_fleet()
    waiting = KeptMessage.objects.filter(device=device.pk)
    before = waiting.count()
    vehicle = Vehicle.objects.select_for_update(no_key=True).get(pk=vehicle.pk)
    from_feed = device.format in (aemp.FORMAT, rfms.FORMAT)
    if from_feed and not vehicle.vin and since is None:
        vehicle.vin = device.device_id
    elif from_feed and vehicle.device_id not in ("", device.device_id):
        raise ValidationError(
            {"vehicle": _("This vehicle has a tracker already. Make this identifier its VIN instead.")}
        )
    else:
        assignments = TrackerAssignment.objects.filter(device_id=device.device_id)
        if since is None and assignments.exists():
            since = waiting.aggregate(first=Min("time"))["first"] or device.first_seen_at
        # If it has since gone to another vehicle, this one had it only in between.
        if since is None or not assignments.filter(~Q(vehicle=None), since__gt=since).exists():
            vehicle.device_id = device.device_id
        TrackerAssignment.objects.create(
            device_id=device.device_id, vehicle=vehicle, since=since, made_at=timezone.now()
        )
    named = {"name": device.device_id}
    assigned = named | {"vehicle": vehicle.code, "since": since}
    log_change(actor, "devices", device.pk, before=named, after=assigned, vehicle_id=vehicle.pk)
    save_record(vehicle, actor)
    apply_kept_messages([device.device_id])
    return before - waiting.count()


@transaction.atomic
def forget_device(device: UnknownDevice, actor: Actor) -> None:
    """Drops its messages. It is listed again if it sends more."""
    actor.require(Permission.MANAGE)
    actor.require_whole_fleet()
    dropped = {"name": device.device_id, "messages_kept": device.messages.count()}
    log_change(actor, "devices", device.pk, before=dropped)
    device.delete()


def apply_kept_messages(names: Iterable[str] | None = None) -> None:
    """Stores the kept messages that now find a vehicle: those of devices with these names, or all."""
    waiting = list(UnknownDevice.objects.order_by("device_id").values_list("device_id", flat=True))
    if waiting and names is not None:
        wanted = {fold(name) for name in names}
        waiting = [device_id for device_id in waiting if fold(device_id) in wanted]
    directory = Directory(waiting)
    for device_id in filter(directory.knows, waiting):
        _apply(device_id, directory)


@transaction.atomic
def _apply(device_id: str, directory: Directory) -> None:
    if (device := UnknownDevice.objects.select_for_update().filter(device_id=device_id).first()) is None:
        return
    scope_of = cache(lambda depot_ids: Ownership(replace(Actor.system(), depot_ids=depot_ids)))
    by_origin: dict[int, list[tuple[int, Message]]] = defaultdict(list)
    done = []
    for kept in device.messages.order_by("time"):
        if vehicle_id := directory.vehicle_id(device_id, kept.time):
            done.append(kept.pk)
            if scope_of(kept.depot_ids and frozenset(kept.depot_ids)).allows(vehicle_id, kept.time):
                by_origin[kept.origin_id].append((vehicle_id, unpacked(kept, device_id)))
    for origin_id, routed in by_origin.items():
        store_messages(routed, Origin(pk=origin_id), Receipt())
    if sampled := [pair for routed in by_origin.values() for pair in routed if pair[1].signals]:
        store_signals(sampled, Delivery(), Origin.objects.get(pk=min(by_origin)), Receipt())
    for some in batches(done, 1000):
        KeptMessage.objects.filter(pk__in=some).delete()
    if left := device.messages.count():
        UnknownDevice.objects.filter(pk=device.pk).exclude(kept=left).update(kept=left)
    elif done or directory.vehicle_id(device_id, timezone.now()):
        device.delete()
