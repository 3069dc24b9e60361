from fleet.platform.background import periodic_task
from fleet.results.kept.store import renew
from fleet.results.rebuild.draining import BATCH_S
from fleet.ui.kit.kept import build, first_views


@periodic_task(every_s=5)
def renew_views() -> None:
    """Of every kept page. It is declared here since the page kit has no tasks."""
    renew(build, first_views, within_s=BATCH_S)
