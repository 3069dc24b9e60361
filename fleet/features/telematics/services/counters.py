"""Which of a Traccar tracker's distance counters is used. It never changes by itself."""

from collections import defaultdict
from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.features.meters.counters import COUNTERS, source_name
from fleet.features.meters.models import Source
from fleet.features.meters.sources import change_source
from fleet.features.telematics.formats.messages import Message
from fleet.features.telematics.models.devices import Tracker
from fleet.platform.access import Actor, Permission
from fleet.records.lookup import Lookup
from fleet.records.services import log_change


def with_distances(messages: Sequence[Message]) -> list[Message]:
    """Gives Traccar's messages the distance of their tracker's counter, which the first to be stored fix.

    A tracker's better counters may be in only some messages, so all that were kept for it have a say.
    """
    offered: dict[str, set[str]] = defaultdict(set)
    for message in messages:
        offered[message.device].update(message.counters or ())
    fixed = {
        device: _tracker(device, min(names, key=COUNTERS.index)) for device, names in offered.items() if names
    }
    chosen = []
    for message in messages:
        if message.counters:
            tracker = fixed[message.device]
            if tracker.counter in message.counters:
                message = message._replace(
                    odometer_km=message.counters[tracker.counter], source=tracker.source.name
                )
        chosen.append(message)
    return chosen


@transaction.atomic
def change_tracker(tracker: Tracker, actor: Actor, *, counter: str, own_zero: bool | None = None) -> None:
    """Later messages use this counter. Earlier readings stay, under their own source."""
    actor.require(Permission.MANAGE)
    actor.require_whole_fleet()
    if counter not in Tracker.Counter.values:
        raise ValidationError({"counter": _("Choose one of Traccar's distance counters.")})
    if counter != tracker.counter:
        before, after = ({"name": tracker.device_id, "counter": each} for each in (tracker.counter, counter))
        log_change(actor, "trackers", tracker.pk, before=before, after=after)
        tracker.counter, tracker.source = counter, _source(tracker.device_id, counter)
        tracker.save()
    if own_zero is not None:
        change_source(tracker.source, actor, own_zero=own_zero)


def _tracker(device_id: str, counter: str) -> Tracker:
    first = {"counter": counter, "source": lambda: _source(device_id, counter)}
    return Tracker.objects.select_related("source").get_or_create(device_id=device_id, defaults=first)[0]


def _source(device_id: str, counter: str) -> Source:
    return Lookup().find(Source, source_name(device_id, counter))
