from django.db.models import Exists, OuterRef

from fleet.features.damage.models import DamageRule, DamageStretch, DamageSum
from fleet.features.signals.models import SampleBlock
from fleet.platform.background import periodic_task


@periodic_task(every_s=6 * 3600)
def forget_deleted_rules() -> None:
    """What could not be summed again stays, since a rule can be restored."""
    rules = DamageRule.objects.values("pk")
    DamageSum.objects.exclude(rule_id__in=rules).delete()
    thinned = SampleBlock.objects.filter(vehicle=OuterRef("vehicle"), data__isnull=True)
    DamageStretch.objects.exclude(rule_id__in=rules).exclude(Exists(thinned)).delete()
