from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.features.forecasts.models import VehicleNeed
from fleet.platform.access import Actor, Permission, own_depots
from fleet.platform.models.names import Depot
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import log_change


def visible_needs(actor: Actor) -> dict[Depot | None, int | None]:
    """Of each of the actor's depots, and under None of the vehicles without one, if there are any."""
    stored: dict[int | None, int] = dict(VehicleNeed.objects.values_list("depot", "vehicles"))
    needs: dict[Depot | None, int | None] = {depot: stored.get(depot.pk) for depot in own_depots(actor)}
    if actor.depot_ids is None:
        without_depot = Vehicle.objects.with_depot_on(FleetSettings.load().today).filter(
            present_depot_id=None
        )
        if None in stored or without_depot.exists():
            needs[None] = stored.get(None)
    return needs


@transaction.atomic
def set_need(depot: Depot | None, vehicles: int | None, actor: Actor) -> None:
    """None takes the need away."""
    actor.require(Permission.MANAGE)
    if not actor.has_depot(depot.pk if depot else None):
        raise PermissionDenied(_("This depot is not among yours."))
    stored = VehicleNeed.objects.select_for_update().filter(depot=depot)
    before = stored.values_list("vehicles", flat=True).first()
    if vehicles is None:
        stored.delete()
    else:
        VehicleNeed(depot=depot, vehicles=vehicles).clean_fields()
        VehicleNeed.objects.update_or_create(depot=depot, defaults={"vehicles": vehicles})
    name = depot.name if depot else ""
    old, new = ({"name": name, "vehicles_needed": count} if count else None for count in (before, vehicles))
    log_change(actor, "needs", depot.pk if depot else 0, before=old, after=new)
