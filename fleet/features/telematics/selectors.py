"""When each vehicle's tracker or feed last gave a reading."""

from datetime import UTC, datetime

from django.db import connection
from django.db.models import DateTimeField, QuerySet
from django.db.models.expressions import RawSQL

from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.vehicles import Vehicle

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
