from django.db import transaction

from fleet.features.meters.models import Reading, Source
from fleet.platform.access import Actor, Permission
from fleet.records.settings import edit_with_history
from fleet.records.staleness import mark_stale


@transaction.atomic
def change_source(source: Source, actor: Actor, *, own_zero: bool) -> None:
    actor.require(Permission.MANAGE)
    actor.require_whole_fleet()
    if edit_with_history(Source.objects.get(pk=source.pk), {"own_zero": own_zero}, actor, kind="sources"):
        mark_stale(Reading.objects.filter(source=source).values_list("vehicle", flat=True).distinct())
    source.own_zero = own_zero
