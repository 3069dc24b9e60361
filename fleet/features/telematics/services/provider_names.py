"""Chooses among the names that Samsara and Geotab have for a vehicle."""

from fleet.features.telematics.formats.messages import StreamPage
from fleet.features.telematics.services.routing import Directory
from fleet.platform.models.vehicles import Vehicle


def use_known_names(page: StreamPage) -> None:
    """Gives each message the first name that finds a vehicle: a fleet without VINs needs no set-up."""
    directory = Directory(name for names in page.names.values() for name in names if name)
    if all(map(directory.knows, page.names)):
        return
    with_vin = set(Vehicle.objects.exclude(vin="").values_list("pk", flat=True))
    for index, message in enumerate(page.messages):
        names = page.names[message.device]
        for name in filter(None, names):
            vehicle_id = directory.vehicle_id(name, message.time)
            namesake = name == names.name and names.vin and vehicle_id in with_vin  # its VIN is another
            if vehicle_id and not namesake:
                page.messages[index] = message._replace(device=name)
                break
