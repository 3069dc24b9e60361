"""Runs the checks, then raises what is new and clears what has passed."""

import logging
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta

from django.db import InterfaceError, OperationalError, transaction
from django.utils import timezone

from fleet.features.alerts import group_checks, vehicle_checks
from fleet.features.alerts.findings import CheckContext, Finding
from fleet.features.alerts.models import Alert, AlertRules
from fleet.platform.access import Actor
from fleet.platform.background import wake
from fleet.platform.bulk import batches
from fleet.platform.models.vehicles import Vehicle
from fleet.results.selection import select

logger = logging.getLogger(__name__)

KEPT_FOR = timedelta(days=400)  # once cleared
CHECKS: dict[str, Callable[[CheckContext], Iterable[Finding]]] = {
    Alert.Kind.READINESS: group_checks.readiness_under_target,
    Alert.Kind.FAILURE_FLOW: group_checks.failure_surges,
    Alert.Kind.RESIDUAL_LIFE: vehicle_checks.wear_before_next_check,
    Alert.Kind.OVERDUE_SERVICE: vehicle_checks.overdue_services,
    Alert.Kind.REPEAT_REPAIR: vehicle_checks.repeat_repairs,
    Alert.Kind.FAULT_CODE: vehicle_checks.watched_fault_codes,
    Alert.Kind.SILENT_TRACKER: vehicle_checks.silent_trackers,
}


def update_alerts(now: datetime | None = None) -> None:
    """Holds no lock while it checks. Of two runs that overlap, the second to finish stores nothing."""
    rules = AlertRules.load()
    context = CheckContext(select(Actor.system(), now=now), rules)
    found = {kind: _run(kind, context) for kind in CHECKS}
    stamp = now or timezone.now()
    if rules.checked_at:  # channels rely on it rising, even if the workers' clocks differ
        stamp = max(stamp, rules.checked_at + timedelta(microseconds=1))
    failed = [kind for kind, findings in found.items() if findings is None]
    with transaction.atomic():
        if not AlertRules.objects.filter(checked_at=rules.checked_at).update(checked_at=stamp, failed=failed):
            return
        existing = set(Vehicle.objects.values_list("pk", flat=True))
        depot_of = {pk: depot_id for pk, depot_id in context.depot_of.items() if pk in existing}
        for kind, findings in found.items():
            if findings is not None:
                _store(kind, findings, depot_of, stamp)
        Alert.objects.filter(cleared_at__lt=stamp - KEPT_FOR).delete()
        wake("notify")


def _run(kind: str, context: CheckContext) -> list[Finding] | None:
    """None if the check breaks off: its alerts then stay as they are, and the other kinds go on."""
    try:
        return [] if kind in context.rules.muted else list(CHECKS[kind](context))
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        logger.exception("The check for %s alerts failed", kind)
        return None


def _store(kind: str, findings: list[Finding], depot_of: dict[int, int], stamp: datetime) -> None:
    still_open = {alert.key: alert for alert in Alert.objects.filter(kind=kind, cleared_at=None)}
    raised, changed = [], []
    for key, finding in {finding.key: finding for finding in findings}.items():
        vehicle_id = finding.vehicle_id
        if vehicle_id and vehicle_id not in depot_of:  # retired or deleted
            continue
        depot_id = (depot_of[vehicle_id] or None) if vehicle_id else finding.depot_id
        if alert := still_open.pop(key, None):
            if (alert.facts, alert.depot_id) != (finding.facts, depot_id):
                alert.facts, alert.depot_id = finding.facts, depot_id
                changed.append(alert)
        elif finding.raises:
            about = {"vehicle_id": vehicle_id, "depot_id": depot_id}
            raised.append(Alert(kind=kind, key=key, facts=finding.facts, raised_at=stamp, **about))
    Alert.objects.bulk_create(raised, batch_size=500)
    # An upsert, because `bulk_update` builds a CASE for each row and is many times slower.
    Alert.objects.bulk_create(
        changed, batch_size=500, update_conflicts=True, unique_fields=["id"], update_fields=["facts", "depot"]
    )
    for batch in batches((alert.pk for alert in still_open.values()), 900):
        Alert.objects.filter(pk__in=batch).update(cleared_at=stamp)
