"""Rotates, swaps, fits and removes a vehicle's units, all in one step."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.parts.models import Component, Position
from fleet.features.units.models import Fitting, Unit
from fleet.features.units.overlaps import hold_fittings
from fleet.features.units.selectors.places import present_fittings
from fleet.platform.access import Actor, Permission, new_origin
from fleet.platform.language import time_text
from fleet.platform.models.origins import Origin
from fleet.platform.models.people import Role
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import EditConflict, save_record


@dataclass(frozen=True)
class Change:
    """What one place is to hold."""

    position: Position | None
    unit: Unit | None  # an unsaved one is added
    rebuilt: bool = False
    removal: str = ""  # why the unit that is there leaves the vehicle, if it does


class PlaceRefused(ValidationError):
    def __init__(self, change: Change, error: ValidationError) -> None:
        super().__init__(error.messages)
        self.change = change


@transaction.atomic
def change_units(
    vehicle: Vehicle,
    component: Component,
    changes: list[Change],
    actor: Actor,
    *,
    at: datetime,
    seen: Mapping[int, int],
) -> None:
    """All come off before any goes on. `seen` has the unit in each position that the mechanic was shown."""
    actor.require(Permission.ENTER)
    # Rows before the lock of all fittings, in the order in which an edit takes them.
    list(vehicle.fittings.filter(removed_at=None).select_for_update(no_key=True).order_by("pk").values("pk"))
    hold_fittings()
    present = present_fittings(vehicle, component, timezone.now())
    if {pk: each.unit_id for pk, each in present.items()} != seen:
        raise EditConflict(
            _("Someone else has changed these units meanwhile. Check each place, and save again."), "conflict"
        )
    leaving = [(each, old) for each in changes if (old := present.get(getattr(each.position, "pk", 0)))]
    while any(old.fitted_at == at for _change, old in leaving):  # a second change in one closed job
        at += timedelta(seconds=1)
    origin, staying = new_origin(actor), {each.unit.pk for each in changes if each.unit and not each.rebuilt}
    for change, old in leaving:
        if at < old.fitted_at:
            message = _("%(serial)s was fitted only on %(time)s. Give a later time.")
            words = {"serial": old.unit, "time": time_text(timezone.localtime(old.fitted_at))}
            raise PlaceRefused(change, ValidationError(message % words))
        old.removed_at = at
        old.removal = Fitting.Removal.MOVED if old.unit_id in staying else change.removal
        if not old.removal:
            message = _("Say why %(serial)s comes off.") % {"serial": old.unit}
            raise PlaceRefused(change, ValidationError(message))
        save_record(old, actor, origin=origin)
    for change in changes:
        try:
            _fit(vehicle, component, change, actor, at, origin)
        except ValidationError as error:
            raise PlaceRefused(change, error) from None


def _fit(
    vehicle: Vehicle, component: Component, change: Change, actor: Actor, at: datetime, origin: Origin
) -> None:
    if (unit := change.unit) is None:
        return
    if unit.pk is None:  # like a name, it is added by whoever first uses it; a manager gives it its price
        save_record(unit, replace(actor, role=Role.MANAGER, depot_ids=None), origin=origin)
    if unit.component_id != component.pk:
        message = _("%(serial)s is listed under %(component)s.")
        raise ValidationError(message % {"serial": unit, "component": unit.component})
    fitting = Fitting(
        unit=unit, vehicle=vehicle, position=change.position, fitted_at=at, rebuilt=change.rebuilt
    )
    save_record(fitting, actor, origin=origin)
