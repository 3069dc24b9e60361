from collections.abc import Iterable, Sequence

from fleet.features.damage.models import DamageRule, read_inputs
from fleet.features.signals.models import Series
from fleet.records.kinds import Column, Kind, Type, register_kind


class DamageRuleKind(Kind):
    def stale_vehicle_ids(self, records: Sequence[DamageRule]) -> Iterable[int]:
        sampled = Series.objects.filter(signal__in={each.signal_id for each in records})
        return sampled.values_list("vehicle", flat=True).distinct()


register_kind(
    DamageRuleKind(
        "damage_rules",
        DamageRule,
        (
            Column("name", Type.TEXT, required=True),
            Column("component", Type.NAME, required=True),
            Column("position", Type.NAME),
            Column("model", Type.NAME),
            Column("signal", Type.STORED_NAME, required=True),
            Column("stress_signal", Type.STORED_NAME),
            Column("method", Type.CHOICE, required=True),
            Column("inputs", Type.OBJECT, required=True, read=read_inputs),
        ),
        key=("name",),
    ),
    import_order=195,
)
