"""Reads the history: who changed what, as far as the viewer may know."""

from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from fleet.access import Actor, Permission, own_depots, present_vehicles, visible
from fleet.kinds import KINDS
from fleet.models import Change, Origin

ADMINISTRATIVE = ("people", "tokens", "feeds", "channels")
_OF_NO_DEPOT = ("components", "parameters", "models", "systems", "maintenance_kinds", "positions", "settings")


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
