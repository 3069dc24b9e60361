"""How many vehicles the simulated depots need: enough that some of them are at risk."""

from collections import Counter

from fleet.features.forecasts.services import set_need
from fleet.platform.access import Actor
from fleet.platform.models.names import Depot
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle

NEEDED_SHARE = 0.88


def add_needs(actor: Actor) -> None:
    vehicles = Vehicle.objects.with_depot_on(FleetSettings.load().today).filter(retired_on=None)
    sizes = Counter(vehicles.values_list("present_depot_id", flat=True))
    for depot in Depot.objects.filter(pk__in=list(sizes)):
        set_need(depot, round(NEEDED_SHARE * sizes[depot.pk]), actor)
