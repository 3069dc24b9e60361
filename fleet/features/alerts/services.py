"""Acknowledges alerts, and changes the targets and rules that raise them."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.utils import timezone

from fleet.features.alerts.models import Alert, AlertRules, Target
from fleet.features.alerts.selectors import STATES, visible_alerts
from fleet.platform.access import Actor, Permission
from fleet.platform.background import wake
from fleet.platform.bulk import batches
from fleet.platform.language import STANDARD_NAMES, english_name
from fleet.platform.models.names import Depot
from fleet.records.services import log_change

STANDARD_NAMES.add("Whole fleet")  # a target's name in the history

RULES = ("muted", "clock", "readiness_days", "next_check_days", "silent_hours")


@transaction.atomic
def acknowledge(alert_ids: Iterable[int], actor: Actor) -> int:
    """Says how many were new. An alert keeps the name of whoever acknowledged it first."""
    actor.require(Permission.ENTER)
    count, signed = 0, {"acknowledged_at": timezone.now(), "acknowledged_by": actor.name}
    for batch in batches(alert_ids, 900):
        own = visible_alerts(actor).filter(pk__in=batch).order_by().values("pk")
        count += Alert.objects.filter(STATES["new"], pk__in=own).update(**signed)
    return count


@transaction.atomic
def set_target(depot: Depot | None, actor: Actor, *, alpha_t: float | None, alpha_b: float | None) -> None:
    """Fractions. Without a depot it is the fleet's, and with neither share it is removed."""
    actor.require(Permission.MANAGE)
    if not actor.has_depot(depot.pk if depot else None):
        actor.require_whole_fleet()
    target, created = Target.objects.select_for_update().get_or_create(depot=depot)
    before = None if created else _for_history(target)
    target.alpha_t, target.alpha_b = alpha_t, alpha_b
    target.clean_fields()
    is_set = bool(alpha_t or alpha_b)
    log_change(actor, "targets", target.pk, before=before, after=_for_history(target) if is_set else None)
    (target.save if is_set else target.delete)()
    wake("check_alerts")


@transaction.atomic
def change_rules(actor: Actor, **values: Any) -> None:
    actor.require(Permission.MANAGE)
    actor.require_whole_fleet()
    rules = AlertRules.load()
    before = {name: getattr(rules, name) for name in RULES}
    after = {name: values.get(name, before[name]) for name in RULES}
    vars(rules).update(after)
    rules.clean_fields()
    rules.save(update_fields=RULES)
    log_change(actor, "alert_rules", rules.pk, before=before, after=after)
    wake("check_alerts")


def _for_history(target: Target) -> dict[str, str]:
    shares = {"readiness": target.alpha_t, "release": target.alpha_b}
    return {"name": english_name(target)} | {
        name: f"{100 * share:g} %" for name, share in shares.items() if share
    }
