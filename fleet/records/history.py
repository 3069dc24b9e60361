"""Reads the history: who changed what, as far as the viewer may know."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_noop

from fleet.platform.access import Actor, Permission, present_vehicles, visible
from fleet.platform.language import STANDARD_NAMES
from fleet.platform.models.names import Depot
from fleet.platform.models.origins import Origin
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.registry import Registry
from fleet.records.kinds import KINDS, NAME_LISTS, Kind
from fleet.records.models import Change
from fleet.records.past_names import PastNames

CHANGED = gettext_noop("(changed)")  # stands for a value that the history must not hold
STANDARD_NAMES.add(CHANGED)


@dataclass(frozen=True)
class HistoryKind:
    """What `log_change` may log besides records and names. A feature registers it in its `history` module."""

    label: Any
    model: Any = None  # whose fields are the keys of its rows, and give their labels and choices
    administrative: bool = False  # only administrators see it
    # What someone limited to depots sees of it, besides the changes to their vehicles.
    visible_in_depots: Callable[[Actor], Q] | None = None


HISTORY_KINDS: Registry[HistoryKind] = Registry("history")


def fleet_wide(_actor: Actor) -> Q:
    """The changes that concern no single vehicle."""
    return Q(vehicle=None)


def hidden_kinds(actor: Actor) -> list[str]:
    if actor.may(Permission.ADMINISTER):
        return []
    return [name for name, kind in HISTORY_KINDS.items() if kind.administrative]


def visible_changes(actor: Actor) -> QuerySet[Change]:
    changes = Change.objects.exclude(kind__in=hidden_kinds(actor))
    if actor.depot_ids is None:
        return changes
    dated = visible(actor, changes.filter(pk=OuterRef("pk"), record_time__isnull=False), "record_time")
    narrowed = {name: kind for name, kind in KINDS.items() if type(kind).visible_to is not Kind.visible_to}
    of_depots = {
        name: kind
        for name, kind in KINDS.items()
        if kind.is_shared and ("depot" in kind.column or name in narrowed)
    }
    shared = [name for name, kind in KINDS.items() if kind.is_shared and name not in of_depots]
    shared += [name for name, names in NAME_LISTS.items() if names.added_by_anyone]
    seen = (
        Q(Exists(dated))
        | Q(vehicle__in=present_vehicles(actor).values("pk"))
        | Q(vehicle=None, kind__in=shared)
        | Q(vehicle__in=_deleted_vehicle_ids(actor.depot_ids))
    )
    for name, of_depot in of_depots.items():
        seen |= Q(kind=name, record_id__in=of_depot.visible_to(actor).values("pk"))
    for name, kind in HISTORY_KINDS.items():
        if kind.visible_in_depots:
            seen |= Q(kind=name) & kind.visible_in_depots(actor)
    return changes.filter(seen)


def _deleted_vehicle_ids(depot_ids: frozenset[int]) -> list[int]:
    """Those that were at these depots when they were last deleted."""
    deletions = Change.objects.filter(kind="vehicles", action=Change.Action.DELETED).order_by("pk")
    gone: Any = deletions.exclude(record_id__in=Vehicle.objects.values("pk"))
    last = {
        vehicle_id: (row["depot"], pk)
        for pk, vehicle_id, row in gone.values_list("pk", "record_id", "before")
    }
    if not last:
        return []
    names, present = PastNames(Depot), dict(Depot.objects.values_list("name", "pk"))
    depots = {vehicle_id: names.bearer(*then) for vehicle_id, then in last.items() if then[0]}
    return [pk for pk, depot in depots.items() if (depot.record_id or present.get(depot.name)) in depot_ids]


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
