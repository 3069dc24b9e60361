from fleet.analysis.rebuild.draining import take_turn
from fleet.analysis.wear.stored import lagging
from fleet.platform.background import periodic_task, wake
from fleet.records.models import StaleMark


@periodic_task(every_s=5)
def recompute() -> None:
    take_turn()
    if not StaleMark.objects.exists() and lagging():
        wake("forecast_wear")
