from typing import Any

from django.db.models import QuerySet

from fleet.features.meters.kinds import HIDDEN_SOURCES
from fleet.features.telematics.models.devices import Tracker
from fleet.platform.access import Actor, present_vehicles


def _sources_of_other_depots(actor: Actor) -> QuerySet[Any, Any]:
    """A tracker's source bears its id."""
    return Tracker.objects.exclude(device_id__in=present_vehicles(actor).values("device_id")).values("source")


HIDDEN_SOURCES.add("trackers", _sources_of_other_depots)
