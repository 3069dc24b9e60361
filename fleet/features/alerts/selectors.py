"""The alerts that someone may see, for the page, the API and messages alike."""

from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.alerts import wording
from fleet.features.alerts.models import Alert, AlertRules, Target
from fleet.features.defects.models import Defect
from fleet.features.parts.layers import PARTS
from fleet.features.planning.models import ServicePlan
from fleet.features.telematics.models.fault_codes import FaultCode
from fleet.features.wear.models import Parameter
from fleet.features.wear.points import running_lives
from fleet.platform.access import Actor, visible
from fleet.platform.models.origins import EntryPoint, Origin
from fleet.platform.models.settings import FleetSettings
from fleet.results import layers
from fleet.results.models import Tile
from fleet.results.selection import Selection
from fleet.results.vehicles import vehicle_summaries
from fleet.ui.units import Units

STATES = {
    "open": Q(cleared_at=None),
    "new": Q(cleared_at=None, acknowledged_at=None),
    "acknowledged": Q(cleared_at=None, acknowledged_at__isnull=False),
    "cleared": Q(cleared_at__isnull=False),
    "all": Q(),
}
STATE_LABELS = {
    "new": gettext_lazy("New"),
    "acknowledged": gettext_lazy("Acknowledged"),
    "cleared": gettext_lazy("Cleared"),
}


def visible_alerts(actor: Actor) -> QuerySet[Alert]:
    """The latest first. One about the whole fleet is only for those who see all of it."""
    alerts = Alert.objects.all()
    if actor.depot_ids is not None:
        alerts = visible(actor, alerts) | alerts.filter(vehicle=None, depot__in=actor.depot_ids)
    return alerts.select_related("vehicle", "depot").order_by("-raised_at", "pk")


def chosen_alerts(actor: Actor, selection: Selection, *, state: str, kind: str = "") -> QuerySet[Alert]:
    """The selection's period is that of the raising."""
    depot_ids = selection.depot_ids
    wanted = {
        "kind": kind,
        "depot__in": depot_ids if depot_ids != actor.depot_ids else None,
        "vehicle__model": selection.model_id,
        "vehicle": selection.vehicle_id,
        "raised_at__gte": selection.start,
        "raised_at__lt": selection.end,
    }
    return visible_alerts(actor).filter(
        STATES[state], **{name: value for name, value in wanted.items() if value}
    )


def state_of(alert: Alert) -> str:
    return "cleared" if alert.cleared_at else "acknowledged" if alert.acknowledged_at else "new"


def alert_data(alert: Alert, units: Units, site_url: str) -> dict[str, Any]:
    """As the API and webhooks give it."""
    return {
        "id": alert.pk,
        "kind": alert.kind,
        "state": state_of(alert),
        "vehicle": alert.vehicle.code if alert.vehicle else None,
        "depot": alert.depot.name if alert.depot else None,
        "title": wording.title(alert),
        "reason": wording.reason(alert, units),
        "facts": alert.facts,
        "evidence": site_url + wording.evidence_path(alert),
        "raised_at": alert.raised_at,
        "acknowledged_at": alert.acknowledged_at,
        "acknowledged_by": alert.acknowledged_by or None,
        "cleared_at": alert.cleared_at,
    }


def unchecked_kinds(rules: AlertRules, fleet: FleetSettings) -> dict[str, str]:
    """The kinds that cannot be raised, and why: no alerts must not pass for all being well."""
    kinds, vehicles = Alert.Kind, vehicle_summaries()
    sent = Q() if fleet.simulated else Q(door=EntryPoint.TELEMETRY)
    needs = [
        (kinds.READINESS, Target.objects.exists(), _("No target is set.")),
        (
            kinds.READINESS,
            vehicles["has_known_downtime"].any(),
            _("No record says how long a vehicle was down."),
        ),
        (kinds.FAILURE_FLOW, vehicles["has_job"].any(), _("No job has been recorded.")),
        (
            kinds.RESIDUAL_LIFE,
            bool(running_lives(Parameter.objects.all())),
            _("No part in service has a wear measurement."),
        ),
        (kinds.OVERDUE_SERVICE, ServicePlan.objects.exists(), _("There is no maintenance plan.")),
        (kinds.REPEAT_REPAIR, _has_rows(PARTS), _("No job names a component.")),
        (
            kinds.FAULT_CODE,
            FaultCode.objects.filter(status=FaultCode.Status.WATCHED).exists(),
            _("No fault code is watched."),
        ),
        (
            kinds.SILENT_TRACKER,
            Origin.objects.filter(sent).exists(),
            _("No tracker or feed has sent anything."),
        ),
        (kinds.SEVERE_DEFECT, Defect.objects.exists(), _("No defect has been reported.")),
    ]
    reasons: dict[str, list[str]] = {}
    for kind, is_met, sentence in needs:
        if not is_met:
            reasons.setdefault(kind, []).append(sentence)
    reasons |= {kind: [_("The last check failed. The server's log says why.")] for kind in rules.failed}
    reasons |= {kind: [_("It is switched off.")] for kind in rules.muted}
    return {kind: " ".join(reasons[kind]) for kind in kinds.values if kind in reasons}


def _has_rows(layer: layers.Layer) -> bool:
    return Tile.objects.filter(layer=layer.name).exists()
