"""What trackers and feeds have reported: each vehicle's last reading, and its fault codes."""

from datetime import UTC, datetime, timedelta
from typing import Any

from django.db import connection
from django.db.models import Case, DateTimeField, OuterRef, QuerySet, Subquery, When
from django.db.models.expressions import RawSQL

from fleet.features.health.selectors.dates import CLOCK_ERROR
from fleet.features.telematics.models.fault_codes import FaultCode, FaultSighting
from fleet.platform.access import Actor, visible
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.vehicles import Vehicle

ACTIVE_FOR = timedelta(days=7)
NEWEST_READINGS = 50  # or a vehicle whose readings are all typed in or imported would be read to its start
_LAST_HEARD = """
SELECT newest.time FROM (
    SELECT time, origin_id FROM fleet_reading
    WHERE vehicle_id = fleet_vehicle.id AND time <= %s ORDER BY time DESC LIMIT %s
) newest
WHERE (SELECT door FROM fleet_origin WHERE id = newest.origin_id) IN (%s, %s)
ORDER BY newest.time DESC LIMIT 1
"""


def last_heard(vehicles: QuerySet[Vehicle], now: datetime) -> dict[int, datetime]:
    """By vehicle id, for those with telemetry among their newest readings. The simulator counts as such."""
    until = connection.ops.adapt_datetimefield_value(now.astimezone(UTC))
    heard = RawSQL(
        _LAST_HEARD, [until, NEWEST_READINGS, EntryPoint.TELEMETRY, EntryPoint.COMMAND], DateTimeField()
    )
    return {pk: time for pk, time in vehicles.order_by().values_list("pk", heard) if time}


def fault_codes(actor: Actor) -> QuerySet[FaultCode]:
    return visible(actor, FaultCode.objects.select_related("vehicle", "failure"))


def with_last_report(lines: QuerySet[FaultCode], now: datetime) -> QuerySet[Any]:
    """Adds `last_report_at`, the last report that a wrong clock has not dated in the future, or None."""
    latest = now + CLOCK_ERROR
    past = FaultSighting.objects.filter(vehicle=OuterRef("vehicle"), code=OuterRef("code"), time__lte=latest)
    last_past = Subquery(past.order_by("-time").values("time")[:1])
    return lines.annotate(
        last_report_at=Case(When(last_seen_at__gt=latest, then=last_past), default="last_seen_at")
    )


def watched_codes(actor: Actor, now: datetime) -> QuerySet[FaultCode]:
    """Those that are still being reported. No format says when a code has cleared."""
    return fault_codes(actor).filter(status=FaultCode.Status.WATCHED, last_seen_at__gte=now - ACTIVE_FOR)
