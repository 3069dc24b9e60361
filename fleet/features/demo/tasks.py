from django.conf import settings

from fleet.features.demo.generator import catch_up
from fleet.platform.background import periodic_task


@periodic_task(every_s=900)
def continue_demo() -> None:
    """Keeps a demo that runs overnight up to date."""
    if settings.FLEET_DEMO:
        catch_up()
