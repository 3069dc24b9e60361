from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.features.parts.models import Component
from fleet.platform.access import Actor, Permission
from fleet.platform.models.fields import LARGEST_NUMBER
from fleet.records.services import log_change

LEAST_COST = 0.01


@transaction.atomic
def set_replacement_costs(
    component: Component, actor: Actor, *, planned_cost: float | None, failure_cost: float | None
) -> None:
    """Puts these costs in place of the means of the records. None goes back to the records."""
    actor.require(Permission.MANAGE)
    actor.require_whole_fleet()
    costs = {"planned_cost": planned_cost, "failure_cost": failure_cost}
    for name, cost in costs.items():
        if cost is not None and not LEAST_COST <= cost <= LARGEST_NUMBER:
            raise ValidationError({name: _("A cost must be above zero.")})
    stored = Component.objects.filter(pk=component.pk)
    before = stored.select_for_update(no_key=True).values("name", *costs).get()
    stored.update(**costs)
    log_change(actor, "replacement_costs", component.pk, before=dict(before), after={**before, **costs})
