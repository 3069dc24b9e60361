from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.access import Actor, Permission
from fleet.models import Depot
from fleet.models.needs import VehicleNeed
from fleet.services.records import note_change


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
    note_change(actor, "needs", depot.pk if depot else 0, before=old, after=new)
