from collections.abc import Iterable, Sequence

from fleet.features.workshop.models import Booking
from fleet.platform.access import Permission
from fleet.records.kinds import VEHICLE, Column, Kind, Type, register_kind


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
            Column("job", Type.TEXT),
        ),
        key=("vehicle", "date"),
        time_field="date",
        entered_with=Permission.ENTER,
        former_depot_writes=False,
    ),
    import_order=96,
)
