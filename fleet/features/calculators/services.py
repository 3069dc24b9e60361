"""Saving and deleting calculations, and who sees which."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from fleet.features.calculators.models import Calculation
from fleet.platform.access import Actor, Permission, owns, present_vehicles
from fleet.records.rows import Row
from fleet.records.services import log_change


def visible_calculations(actor: Actor) -> QuerySet[Calculation]:
    """One without a vehicle may hold any depot's figures, so people limited to depots see only their own."""
    saved = Calculation.objects.select_related("vehicle", "component")
    if actor.depot_ids is None:
        return saved
    own = Q(author__isnull=False, author=actor.user_id, vehicle=None)
    return saved.filter(own | Q(vehicle__in=present_vehicles(actor).values("pk")))


@transaction.atomic
def save_calculation(calculation: Calculation, actor: Actor) -> Calculation:
    actor.require(Permission.ENTER)
    if calculation.vehicle and not owns(actor, calculation.vehicle):
        raise ValidationError({"vehicle": _("There is no such vehicle.")})
    calculation.author_id, calculation.author_name = actor.user_id, actor.name
    calculation.full_clean(exclude=["inputs"])  # a method may need none
    calculation.save()
    _note(calculation, actor, after=_for_history(calculation))
    return calculation


def may_delete(calculation: Calculation, actor: Actor) -> bool:
    is_author = actor.user_id is not None and calculation.author_id == actor.user_id
    return actor.may(Permission.ENTER if is_author else Permission.MANAGE)


@transaction.atomic
def delete_calculation(calculation: Calculation, actor: Actor) -> None:
    if not may_delete(calculation, actor):
        raise PermissionDenied(_("Only its author or a manager may delete a calculation."))
    _note(calculation, actor, before=_for_history(calculation))
    calculation.delete()


def _note(calculation: Calculation, actor: Actor, **rows: Row) -> None:
    log_change(actor, "calculations", calculation.pk, vehicle_id=calculation.vehicle_id, **rows)


def _for_history(calculation: Calculation) -> Row:
    """Without the inputs, which may be a quarter of a million values."""
    return {
        "name": calculation.title,
        "method": calculation.method,
        "result": calculation.summary,
        "note": calculation.note,
        "vehicle": str(calculation.vehicle or ""),
        "component": str(calculation.component or ""),
    }
