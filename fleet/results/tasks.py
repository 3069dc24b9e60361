from fleet.features.wear.forecasting.stored import lagging
from fleet.platform.background import periodic_task, wake
from fleet.records.models import StaleMark
from fleet.results.rebuild.draining import recompute_batch


@periodic_task(every_s=5)
def recompute() -> None:
    recompute_batch()
    if not StaleMark.objects.exists() and lagging():
        wake("forecast_wear")
