from fleet.features.prognostics import stored
from fleet.features.prognostics.updating import update
from fleet.platform.background import periodic_task


@periodic_task(every_s=60)
def judge_signals() -> None:
    update(stored.HEALTH, wait=False)


@periodic_task(every_s=60)
def forecast_from_signals() -> None:
    """Apart from the early warning, which a long learning must not hold up."""
    update(stored.LIVES, wait=False)
