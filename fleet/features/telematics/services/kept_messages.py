"""Keeps the messages of unknown devices, within limits."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable

from django.db.models import F
from django.utils import timezone

from fleet.features.telematics.formats.faults import Fault
from fleet.features.telematics.formats.messages import Message
from fleet.features.telematics.models.devices import KeptMessage, UnknownDevice
from fleet.platform.access import Actor
from fleet.platform.models.origins import Origin

MOST_DEVICES = 2_000
MOST_MESSAGES = 5_000  # of one device; its oldest go first
_CONTENT = ("format", "source", "odometer_km", "engine_hours", "counters", "faults", "date_only")


def keep(messages: Iterable[Message], actor: Actor, origin: Origin) -> set[str]:
    """Returns the devices for which there is no room. Call it in a transaction."""
    by_device: dict[str, list[Message]] = defaultdict(list)
    for message in messages:
        by_device[message.device].append(message)
    depot_ids = None if actor.depot_ids is None else sorted(actor.depot_ids)
    turned_away, now = set(), timezone.now()
    room = MOST_DEVICES - UnknownDevice.objects.count()
    locked = UnknownDevice.objects.select_for_update()
    for device_id, own in sorted(by_device.items()):
        if room <= 0 and not locked.filter(device_id=device_id).exists():
            turned_away.add(device_id)
            continue
        first = {"format": own[0].format, "first_seen_at": now, "last_seen_at": now}
        device, created = locked.get_or_create(device_id=device_id, defaults=first)
        room -= created
        kept = [_packed(message, device, depot_ids, origin) for message in own if message.says_something]
        KeptMessage.objects.bulk_create(kept, batch_size=1000, ignore_conflicts=True)
        count = device.messages.count()
        if excess := max(0, count - MOST_MESSAGES):
            KeptMessage.objects.filter(pk__in=device.messages.order_by("time").values("pk")[:excess]).delete()
        UnknownDevice.objects.filter(pk=device.pk).update(
            label=own[-1].label or device.label,
            last_seen_at=now,
            kept=count - excess,
            dropped=F("dropped") + excess,
        )
    return turned_away


def unpacked(kept: KeptMessage, device_id: str) -> Message:
    content = {**kept.content, "faults": tuple(Fault(*fault) for fault in kept.content["faults"])}
    return Message(place=0, device=device_id, time=kept.time, **content)


def _packed(
    message: Message, device: UnknownDevice, depot_ids: list[int] | None, origin: Origin
) -> KeptMessage:
    content = {name: getattr(message, name) for name in _CONTENT}
    if message.signals:
        content["signals"] = message.signals
    digest = hashlib.sha256(json.dumps([content, depot_ids], sort_keys=True).encode()).hexdigest()[:32]
    return KeptMessage(
        device=device, time=message.time, digest=digest, content=content, depot_ids=depot_ids, origin=origin
    )
