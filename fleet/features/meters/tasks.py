from django.conf import settings
from django.utils import timezone

from fleet.features.meters.retention import thin_readings
from fleet.platform.background import periodic_task


@periodic_task(every_s=3600)
def thin_old_readings() -> None:
    if settings.FLEET_THIN_READINGS_AFTER_DAYS:
        thin_readings(settings.FLEET_THIN_READINGS_AFTER_DAYS, timezone.now())
