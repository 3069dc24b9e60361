"""Saving and deleting maintenance plans, and who sees which."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from fleet.features.jobs.models import MaintenanceKind
from fleet.features.planning.models import ServicePlan
from fleet.platform.access import Actor, Permission, owns, present_vehicles
from fleet.platform.models.names import VehicleModel, find_twin
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import fold
from fleet.records.lookup import Lookup
from fleet.records.rows import Row, version_of_row
from fleet.records.services import EditConflict, log_change
from fleet.records.staleness import mark_stale
from fleet.results.selection import id_named

_KEY = ("kind", "model", "vehicle")
PLAIN_FIELDS = (
    *("every_km", "every_hours", "every_months", "every_days"),
    *("warn_km", "warn_hours", "warn_days", "counted", "starts_on"),
)


def visible_plans(actor: Actor) -> QuerySet[ServicePlan]:
    plans = ServicePlan.objects.select_related("kind", "model", "vehicle").prefetch_related("includes")
    if actor.depot_ids is not None:
        plans = plans.filter(Q(vehicle=None) | Q(vehicle__in=present_vehicles(actor).values("pk")))
    return plans.order_by("kind__name", "pk")


def may_change(plan: ServicePlan, actor: Actor) -> bool:
    """Of a plan that the actor sees."""
    return actor.may(Permission.MANAGE) and (actor.depot_ids is None or plan.vehicle_id is not None)


def plan_row(plan: ServicePlan) -> Row:
    """The plan with names for its relations, as `save_plan` takes it."""
    return {
        "kind": plan.kind.name,
        "model": plan.model.name if plan.model else None,
        "vehicle": plan.vehicle.code if plan.vehicle else None,
        **{name: getattr(plan, name) for name in PLAIN_FIELDS},
        "includes": sorted(kind.name for kind in plan.includes.all()),
    }


def plan_version(plan: ServicePlan) -> str:
    return version_of_row({name: str(value) for name, value in plan_row(plan).items()})


@transaction.atomic
def save_plan(
    values: Mapping[str, Any], actor: Actor, *, pk: int | None = None, version: str | None = None
) -> ServicePlan:
    """Adds a plan, or changes those values of a stored one. Kinds are created on first use."""
    actor.require(Permission.MANAGE)
    plan = ServicePlan() if pk is None else _locked(pk, actor)
    if pk and version is not None and version != plan_version(plan):
        raise EditConflict.changed()
    before, affected = (plan_row(plan), _vehicle_ids(plan)) if pk else (None, [])
    _fill(plan, values, actor)
    _check_scope(plan, actor)
    plan.clean_fields()
    plan.clean()
    message = _("There is already a plan of this service for %(whom)s.") % {"whom": plan.applies_to}
    others = ServicePlan.objects.exclude(pk=plan.pk).filter(model=plan.model_id, vehicle=plan.vehicle_id)
    is_placed_anew = not before or any(before[name] != plan_row(plan)[name] for name in _KEY)
    if is_placed_anew and find_twin(others, "kind__name", plan.kind.name):
        raise ValidationError({"kind": message})
    try:
        with transaction.atomic():
            plan.save()
    except IntegrityError:
        raise ValidationError({"kind": message}) from None
    if "includes" in values:
        included = [_kind_named(name, "includes") for name in values["includes"]]
        if fold(plan.kind.name) in {fold(kind.name) for kind in included}:
            raise ValidationError({"includes": _("A service cannot include itself.")})
        plan.includes.set(included)
    if (after := plan_row(plan)) != before:
        log_change(actor, "plans", plan.pk, before=_named(before), after=_named(after))
        mark_stale([*affected, *_vehicle_ids(plan)], keep_checkpoints=True)
    return plan


@transaction.atomic
def delete_plan(pk: int, actor: Actor) -> None:
    actor.require(Permission.MANAGE)
    plan = _locked(pk, actor)
    log_change(actor, "plans", pk, before=_named(plan_row(plan)))
    mark_stale(_vehicle_ids(plan), keep_checkpoints=True)
    plan.delete()


def _locked(pk: int, actor: Actor) -> ServicePlan:
    if (plan := ServicePlan.objects.select_for_update().filter(pk=pk).first()) is None:
        raise EditConflict.deleted()
    _check_scope(plan, actor)
    return plan


def _check_scope(plan: ServicePlan, actor: Actor) -> None:
    if plan.vehicle is None or not owns(actor, plan.vehicle):
        actor.require_whole_fleet()


def _fill(plan: ServicePlan, values: Mapping[str, Any], actor: Actor) -> None:
    for name in PLAIN_FIELDS:
        if name in values:
            setattr(plan, name, values[name])
    if "kind" in values:
        plan.kind = _kind_named(values["kind"], "kind")
    if "model" in values:
        name = values["model"]
        plan.model_id = id_named(VehicleModel.objects.all(), name, "model") if name else None
    if "vehicle" in values:
        code = values["vehicle"]
        plan.vehicle_id = id_named(present_vehicles(actor), code, "vehicle") if code else None


def _kind_named(name: str, field: str) -> MaintenanceKind:
    try:
        return Lookup().find(MaintenanceKind, name)
    except ValidationError as error:
        raise ValidationError({field: error}) from None


def _vehicle_ids(plan: ServicePlan) -> list[int]:
    if plan.vehicle_id:
        return [plan.vehicle_id]
    vehicles = Vehicle.objects.filter(model=plan.model_id) if plan.model_id else Vehicle.objects.all()
    return list(vehicles.values_list("pk", flat=True))


def _named(row: Row | None) -> Row | None:
    """The history lists a change under its `name`."""
    if row is None:
        return None
    return {"name": row["kind"], **{key: value for key, value in row.items() if key != "kind"}}
