from fleet.platform.background import periodic_task, wake
from fleet.records.models import StaleMark
from fleet.results.rebuild.draining import recompute_batch
from fleet.results.rebuild.registry import FLEET_RESULTS


@periodic_task(every_s=5)
def recompute() -> None:
    recompute_batch()
    if not StaleMark.objects.exists():
        for result in FLEET_RESULTS.values():
            if result.is_lagging():
                wake(result.task)
