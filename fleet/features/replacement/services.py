"""Pinning and excluding vehicles, and saving plans."""

from dataclasses import asdict, replace

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.features.replacement.models import ReplacementPin, SavedPlan
from fleet.features.replacement.selectors.plan import Plan, saved_plans
from fleet.platform.access import Actor, Permission, present_vehicles
from fleet.platform.language import retold
from fleet.platform.models.names import Depot, VehicleModel
from fleet.platform.models.vehicles import Vehicle
from fleet.records.rows import Row
from fleet.records.services import log_change
from fleet.results.selection import Selection


@transaction.atomic
def set_pin(vehicle: Vehicle, actor: Actor, *, year: int | None = None, excluded: bool = False) -> None:
    """With neither, the plan decides again."""
    actor.require(Permission.MANAGE)
    if not present_vehicles(actor).filter(pk=vehicle.pk).exists():
        raise PermissionDenied(_("This vehicle is not at your depots."))
    stored = ReplacementPin.objects.select_for_update().filter(vehicle=vehicle)
    before = _pin_row(stored.first(), vehicle)
    if year or excluded:
        ReplacementPin.objects.update_or_create(
            vehicle=vehicle, defaults={"year": None if excluded else year}
        )
    else:
        stored.delete()
    after = _pin_row(stored.first(), vehicle)
    log_change(actor, "replacement_pins", vehicle.pk, before=before, after=after, vehicle_id=vehicle.pk)


def _pin_row(pin: ReplacementPin | None, vehicle: Vehicle) -> Row | None:
    return {"name": vehicle.code, "year": pin.year, "excluded": pin.year is None} if pin else None


@transaction.atomic
def save_plan(name: str, plan: Plan, selection: Selection, actor: Actor) -> SavedPlan:
    """`plan` is that of the actor's selection."""
    actor.require(Permission.MANAGE)
    if not plan.assessed:
        raise ValidationError(_("There is no plan to save. %(why)s") % {"why": retold(plan.reason or "")})
    depots = Depot.objects.filter(pk__in=selection.depot_ids or ())
    names = [each.name for each in (*depots, *VehicleModel.objects.filter(pk=selection.model_id or 0))]
    saved = SavedPlan(
        name=name,
        depot_ids=None if selection.depot_ids is None else sorted(selection.depot_ids),
        one_model=selection.model_id is not None,
        scope=", ".join(names),
        plan=asdict(replace(plan, kept=[])),
        saved_by=actor.name[:200],
    )
    saved.clean_fields()
    saved.save()
    log_change(actor, "replacement_plans", saved.pk, after=_plan_row(saved))
    return saved


@transaction.atomic
def delete_plan(saved: SavedPlan, actor: Actor) -> None:
    actor.require(Permission.MANAGE)
    if saved not in saved_plans(actor):
        raise PermissionDenied(_("This plan covers depots that are not yours."))
    log_change(actor, "replacement_plans", saved.pk, before=_plan_row(saved))
    saved.delete()


def _plan_row(saved: SavedPlan) -> Row:
    terms = {name: saved.plan[name] for name in ("years", "yearly_cap")}
    return {"name": saved.name, **terms, "vehicles": len(saved.plan["vehicles"])}
