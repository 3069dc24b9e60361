from django.conf import settings

from fleet.background import chore
from fleet.demo import catch_up


@chore(every_s=900)
def continue_demo() -> None:
    """Keeps a demo that runs overnight up to date."""
    if settings.FLEET_DEMO:
        catch_up()
