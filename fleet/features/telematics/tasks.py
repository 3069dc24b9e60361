from fleet.features.telematics.services.polling import poll_due_feeds
from fleet.features.telematics.services.unknown_devices import apply_kept_messages
from fleet.platform.background import periodic_task


@periodic_task(every_s=10)
def poll_feeds() -> None:
    poll_due_feeds()


@periodic_task(every_s=15)
def adopt_devices() -> None:
    """For vehicles added in bulk, and a message that was being kept just as its device got a vehicle."""
    apply_kept_messages()
