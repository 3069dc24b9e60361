from collections.abc import Iterable, Sequence

from fleet.features.signals.models import Series, Signal
from fleet.records.kinds import Column, Kind, Type, register_kind


class SignalKind(Kind):
    def stale_vehicle_ids(self, records: Sequence[Signal]) -> Iterable[int]:
        sampled = Series.objects.filter(signal__in=[each.pk for each in records])
        return sampled.values_list("vehicle", flat=True).distinct()


SIGNALS = register_kind(
    SignalKind(
        "signals",
        Signal,
        (
            Column("name", Type.TEXT, required=True),
            Column("unit", Type.TEXT),
            Column("role", Type.CHOICE),
            Column("component", Type.NAME),
            Column("position", Type.NAME),
            Column("lower_limit", Type.NUMBER),
            Column("upper_limit", Type.NUMBER),
        ),
        key=("name",),
    ),
    import_order=180,
)
