from collections.abc import Iterable, Sequence
from typing import Any

from fleet.features.damage.models import DamageRule, DamageStretch, DamageSum, read_inputs
from fleet.features.signals.models import SampleBlock, Series
from fleet.records.kinds import BEFORE_DELETE, Column, Kind, Type, register_kind


class DamageRuleKind(Kind):
    def stale_vehicle_ids(self, records: Sequence[DamageRule]) -> Iterable[int]:
        sampled = Series.objects.filter(signal__in={each.signal_id for each in records})
        return sampled.values_list("vehicle", flat=True).distinct()


def _forget_sums(record: Any, *_: Any) -> None:
    """What cannot be summed again stays, since the deletion can be undone."""
    if isinstance(record, DamageRule):
        DamageSum.objects.filter(rule_id=record.pk).delete()
        thinned = SampleBlock.objects.filter(signal__in=record.signal_ids, data__isnull=True)
        DamageStretch.objects.filter(rule_id=record.pk).exclude(
            vehicle__in=thinned.values("vehicle")
        ).delete()


BEFORE_DELETE.add("damage_sums", _forget_sums)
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
