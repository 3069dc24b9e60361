"""Runs the checks, then raises what is new and clears what has passed."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import Q
from django.utils import timezone

from fleet.features.alerts import group_checks, vehicle_checks
from fleet.features.alerts.findings import CheckContext, Finding
from fleet.features.alerts.models import Alert, AlertRules
from fleet.features.alerts.targets import TargetIndex
from fleet.features.telematics.models.fault_codes import FaultCode
from fleet.platform.access import Actor
from fleet.platform.background import wake
from fleet.platform.models.vehicles import Vehicle
from fleet.results.selection import select

logger = logging.getLogger(__name__)

KEPT_FOR = timedelta(days=400)  # once cleared
SUSPENDED_FOR = timedelta(days=7)  # unless its kind is switched off; then it clears for good
CHECKS: dict[str, Callable[[CheckContext], Iterable[Finding]]] = {
    Alert.Kind.READINESS: group_checks.readiness_under_target,
    Alert.Kind.FAILURE_FLOW: group_checks.failure_surges,
    Alert.Kind.RESIDUAL_LIFE: vehicle_checks.wear_before_next_check,
    Alert.Kind.OVERDUE_SERVICE: vehicle_checks.overdue_services,
    Alert.Kind.REPEAT_REPAIR: vehicle_checks.repeat_repairs,
    Alert.Kind.FAULT_CODE: vehicle_checks.watched_fault_codes,
    Alert.Kind.SILENT_TRACKER: vehicle_checks.silent_trackers,
    Alert.Kind.SIGNAL: vehicle_checks.abnormal_signals,
    Alert.Kind.SEVERE_DEFECT: vehicle_checks.severe_defects,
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
        suspension = _Suspension(context)
        for kind, findings in found.items():
            if findings is not None:
                _store(kind, findings, depot_of, stamp, suspension)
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


@dataclass
class _Suspension:
    """Tells an alert that nothing judges any more from one whose cause has passed."""

    context: CheckContext

    def applies_to(self, alert: Alert, stamp: datetime) -> bool:
        if alert.kind in self.context.rules.muted:
            return True
        if alert.cleared_at and alert.cleared_at < stamp - SUSPENDED_FOR:
            return False
        if not self._is_listed(alert):
            return True
        if alert.kind == Alert.Kind.READINESS:
            targets = self._targets.of(frozenset([alert.depot_id]) if alert.depot_id else None)
            return not getattr(targets, alert.facts["figure"])
        return alert.kind == Alert.Kind.FAULT_CODE and alert.key not in self._watched

    def _is_listed(self, alert: Alert) -> bool:
        """Not if its vehicle, or all of its group's, are retired, presumed gone or have no results."""
        context = self.context
        if alert.vehicle_id:
            return alert.vehicle_id in context.depot_of
        return alert.depot_id in context.depots if alert.depot_id else context.judges_whole_fleet

    @cached_property
    def _targets(self) -> TargetIndex:
        return TargetIndex()

    @cached_property
    def _watched(self) -> set[str]:
        watched = FaultCode.objects.filter(status=FaultCode.Status.WATCHED)
        return set(map(str, watched.values_list("pk", flat=True)))


def _store(
    kind: str, findings: list[Finding], depot_of: dict[int, int], stamp: datetime, suspension: _Suspension
) -> None:
    unsettled = Alert.objects.filter(Q(cleared_at=None) | Q(suspended=True), kind=kind)
    standing = {alert.key: alert for alert in unsettled}
    raised, changed = [], []
    for key, finding in {finding.key: finding for finding in findings}.items():
        vehicle_id = finding.vehicle_id
        if vehicle_id and vehicle_id not in depot_of:  # retired, presumed gone or deleted
            continue
        depot_id = (depot_of[vehicle_id] or None) if vehicle_id else finding.depot_id
        if alert := standing.pop(key, None):
            if alert.suspended or (alert.facts, alert.depot_id) != (finding.facts, depot_id):
                alert.facts, alert.depot_id = finding.facts, depot_id
                alert.cleared_at, alert.suspended = None, False
                changed.append(alert)
        elif finding.raises:
            about = {"vehicle_id": vehicle_id, "depot_id": depot_id}
            raised.append(Alert(kind=kind, key=key, facts=finding.facts, raised_at=stamp, **about))
    for alert in standing.values():
        suspended = suspension.applies_to(alert, stamp)
        if not (suspended and alert.suspended):
            alert.cleared_at, alert.suspended = stamp, suspended
            changed.append(alert)
    Alert.objects.bulk_create(raised, batch_size=500)
    # An upsert, because `bulk_update` builds a CASE for each row and is many times slower.
    Alert.objects.bulk_create(
        changed,
        batch_size=500,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=["facts", "depot", "cleared_at", "suspended"],
    )
