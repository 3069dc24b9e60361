from fleet.platform.background import periodic_task
from fleet.services.import_queue import clear_old_uploads, work_through_queue


@periodic_task(every_s=10)
def imports() -> None:
    work_through_queue()


@periodic_task(every_s=3600)
def old_uploads() -> None:
    clear_old_uploads()
