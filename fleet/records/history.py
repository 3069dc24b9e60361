"""Reads the history: who changed what, as far as the viewer may know."""

from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from fleet.features.alerts.models import Target
from fleet.features.planning.services import visible_plans
from fleet.platform.access import Actor, Permission, own_depots, present_vehicles, visible
from fleet.platform.models.origins import Origin
from fleet.records.kinds import KINDS
from fleet.records.models import Change

# What has a history besides the records and the lists of names.
OTHER_KINDS = {
    "merge": _("merge"),
    "held_value": _("held value"),
    "fault_codes": _("fault code"),
    "devices": _("unknown device"),
    "trackers": _("tracker"),
    "calculations": _("saved calculation"),
    "plans": _("maintenance plan"),
    "replacement_costs": _("replacement costs"),
    "needs": _("vehicles needed"),
    "targets": _("target"),
    "alert_rules": _("alert rules"),
    "settings": _("settings"),
    "people": _("person"),
    "tokens": _("token"),
    "feeds": _("feed"),
    "channels": _("recipient"),
}
ADMINISTRATIVE = ("people", "tokens", "feeds", "channels")
_OF_NO_DEPOT = (
    *("components", "parameters", "models", "systems", "maintenance_kinds", "positions"),
    *("replacement_costs", "alert_rules", "settings"),
)


def visible_changes(actor: Actor) -> QuerySet[Change]:
    changes = Change.objects.all()
    if not actor.may(Permission.ADMINISTER):
        changes = changes.exclude(kind__in=ADMINISTRATIVE)
    if actor.depot_ids is None:
        return changes
    dated = visible(actor, changes.filter(pk=OuterRef("pk"), record_time__isnull=False), "record_time")
    deleted_here = Q(kind="vehicles", action=Change.Action.DELETED)
    deleted_here &= Q(before__depot__in=[depot.name for depot in own_depots(actor)])
    return changes.filter(
        Q(Exists(dated))
        | Q(vehicle__in=present_vehicles(actor).values("pk"))
        | Q(vehicle=None, kind__in=_OF_NO_DEPOT)
        | Q(kind="needs", record_id__in=actor.depot_ids)
        | Q(kind="targets", record_id__in=Target.objects.filter(depot__in=actor.depot_ids).values("pk"))
        | Q(kind="plans", record_id__in=visible_plans(actor).values("pk"))
        | Q(kind="calculations", vehicle=None, origin__user__isnull=False, origin__user=actor.user_id)
        | deleted_here
    )


def visible_imports(actor: Actor) -> QuerySet[Origin]:
    """A file may hold any depot's rows, so someone limited to depots sees only their own imports."""
    origins = Origin.objects.filter(import_run__isnull=False)
    return origins if actor.depot_ids is None else origins.filter(user=actor.user_id, user__isnull=False)


def restorable(actor: Actor, kind_name: str, record_id: Any) -> Change | None:
    """The record's latest change, if the actor may take it back."""
    kind = KINDS.get(kind_name)
    if kind is None or not actor.may(Permission.MANAGE) or not kind.may_enter(actor):
        return None
    latest = Change.objects.filter(kind=kind_name, record_id=record_id).order_by("pk").last()
    if latest and latest.before and visible_changes(actor).filter(pk=latest.pk).exists():
        return latest
    return None
