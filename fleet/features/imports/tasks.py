from fleet.features.imports.services.queue import clear_old_uploads, process_queue
from fleet.platform.background import periodic_task


@periodic_task(every_s=10)
def imports() -> None:
    process_queue()


@periodic_task(every_s=3600)
def old_uploads() -> None:
    clear_old_uploads()
