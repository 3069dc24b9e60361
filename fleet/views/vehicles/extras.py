"""What other subjects add to a vehicle's page."""

from collections.abc import Iterator
from typing import Any

from django.utils.module_loading import import_string

from fleet.middleware import FleetRequest
from fleet.models import Vehicle

# Paths of functions that take (request, vehicle) and return a list, empty if there is nothing to add.
# They are called only for a vehicle that is at the viewer's depots today.
SECTIONS: list[str] = [  # of the kit's components: shown under the wear curves
    "fleet.views.alerts.listing.vehicle_alerts",
    "fleet.views.telematics.fault_codes.vehicle_codes",
    "fleet.views.workshop.due.vehicle_due",
    "fleet.views.workbench.saved.attached_calculations",
]
LINKS: list[str] = [  # of (label, address): buttons beside the heading
    "fleet.views.workshop.home.vehicle_links",
    "fleet.views.part_life.calculators.vehicle_links",
    "fleet.views.history.record.vehicle_links",
]


def collect(paths: list[str], request: FleetRequest, vehicle: Vehicle) -> Iterator[Any]:
    for path in paths:
        yield from import_string(path)(request, vehicle)
