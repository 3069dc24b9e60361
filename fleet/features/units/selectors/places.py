"""One vehicle's places for a component, with the unit and the wear in each."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Exists, OuterRef, QuerySet

from fleet.features.parts.models import Component, Position
from fleet.features.parts.selectors.lives import PartLog
from fleet.features.units.models import Fitting, Unit
from fleet.features.units.selectors.states import Status, UnitState, fitted_at, unit_states, with_status
from fleet.features.wear.selectors.residual_life import ResidualLife, ResidualLives
from fleet.platform.access import Actor
from fleet.platform.models.vehicles import Vehicle
from fleet.results.selection import Selection


@dataclass(frozen=True)
class Place:
    position: Position | None
    unit: Unit | None
    state: UnitState | None
    wear: list[ResidualLife]  # soonest first

    @property
    def position_id(self) -> int:
        return self.position.pk if self.position else 0


def components_with_units() -> QuerySet[Component]:
    return Component.objects.filter(Exists(Unit.objects.filter(component=OuterRef("pk"))))


def present_fittings(vehicle: Vehicle, component: Component, now: datetime) -> dict[int, Fitting]:
    """By the id of the position; 0 is the place without a name."""
    own = fitted_at(now).filter(vehicle=vehicle, unit__component=component).select_related("unit")
    return {each.position_id or 0: each for each in own}


def places_of(vehicle: Vehicle, component: Component, actor: Actor, selection: Selection) -> list[Place]:
    """`selection` is of this vehicle. Wear follows a unit that has just moved, ahead of the recompute."""
    model_id, fittings = vehicle.model_id or 0, present_fittings(vehicle, component, selection.now)
    usual = PartLog([component.pk]).positions(component.pk, [model_id])[model_id]
    held = vehicle.fittings.filter(unit__component=component).values_list("position", flat=True).distinct()
    ids = {*usual, *(pk or 0 for pk in held)}
    positions = Position.objects.in_bulk(ids)
    states = unit_states([each.unit for each in fittings.values()], actor, selection.now)
    wear = defaultdict(list)
    for life in ResidualLives(selection, any_meter=True, or_days=True):
        if life.parameter.component_id == component.pk:
            wear[life.serial or life.position_id].append(life)
    places = []
    for pk in sorted(ids, key=lambda pk: str(positions.get(pk, ""))):
        unit = fittings[pk].unit if pk in fittings else None
        own = wear[unit.serial if unit else pk]
        places.append(Place(positions.get(pk), unit, states[unit.pk] if unit else None, own))
    return places


def on_shelf(component: Component, now: datetime) -> QuerySet[Unit]:
    shelf: QuerySet[Unit] = with_status(Unit.objects.filter(component=component), now)
    return shelf.filter(status=Status.SHELF)  # type: ignore[misc]


def stored_set(vehicle: Vehicle, component: Component, now: datetime) -> list[Fitting]:
    """The last fittings of the units that most recently came off together, and still lie on the shelf."""
    later = Fitting.objects.filter(unit=OuterRef("unit"), fitted_at__gt=OuterRef("fitted_at"))
    waiting = vehicle.fittings.filter(unit__component=component, removed_at__lte=now).exclude(Exists(later))
    waiting = waiting.filter(unit__scrapped_on=None, removal__in=["", Fitting.Removal.MOVED])
    sets = defaultdict(list)
    for fitting in waiting.select_related("unit").order_by("-removed_at"):
        sets[fitting.removed_at].append(fitting)
    return next((each for each in sets.values() if len(each) > 1), [])
