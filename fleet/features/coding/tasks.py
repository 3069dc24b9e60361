from fleet.features.coding.services.suggesting import update_in_background
from fleet.platform.background import periodic_task


@periodic_task(every_s=10)
def suggest_codes() -> None:
    update_in_background()
