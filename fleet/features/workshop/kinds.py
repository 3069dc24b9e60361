from collections.abc import Iterable, Sequence
from typing import Any

from fleet.features.jobs.models import Job
from fleet.features.workshop.models import Booking
from fleet.platform.access import Permission
from fleet.records.kinds import AFTER_NEW_KEY, VEHICLE, Column, Kind, Type, register_kind


class BookingKind(Kind):
    def stale_vehicle_ids(self, records: Sequence[Booking]) -> Iterable[int]:
        return ()


register_kind(
    BookingKind(
        "bookings",
        Booking,
        (
            VEHICLE,
            Column("date", Type.DAY, required=True),
            Column("kind", Type.NAME),
            Column("work", Type.TEXT),
            Column("person", Type.TEXT),
            Column("job", Type.TEXT, reference_of=Job),
        ),
        key=("vehicle", "date"),
        time_field="date",
        entered_with=Permission.ENTER,
        former_depot_writes=False,
    ),
    import_order=96,
)


def _follow_job(record: Any, stored: Any) -> None:
    """A booking names its job by reference. If the job goes to another vehicle, the work waits again."""
    if isinstance(record, Job) and record.vehicle_id == stored.vehicle_id:
        Booking.objects.filter(vehicle=stored.vehicle_id, job=stored.reference).update(job=record.reference)


AFTER_NEW_KEY.add("bookings", _follow_job)
