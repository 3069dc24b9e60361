from fleet.features.attachments.services import clear_orphans
from fleet.platform.background import periodic_task


@periodic_task(every_s=3600)
def orphaned_files() -> None:
    clear_orphans()
