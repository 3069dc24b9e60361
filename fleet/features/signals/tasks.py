from django.conf import settings
from django.utils import timezone

from fleet.features.signals import retention
from fleet.platform.background import periodic_task


@periodic_task(every_s=3600)
def drop_old_samples() -> None:
    if settings.FLEET_DROP_SAMPLES_AFTER_DAYS:
        retention.drop_old_samples(settings.FLEET_DROP_SAMPLES_AFTER_DAYS, timezone.now())
