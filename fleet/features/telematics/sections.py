from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.telematics.models.fault_codes import FaultCode
from fleet.features.telematics.views.fault_codes import vehicle_fault_codes
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, add_link, vehicle_section


@vehicle_section(order=50, needs=FaultCode)
def fault_codes(page: VehiclePage) -> list[kit.Component]:
    return vehicle_fault_codes(page.request, page.vehicle)


def _tracker_url(page: VehiclePage) -> str:
    device_id = page.request.actor.manages_whole_fleet and page.vehicle.device_id
    return reverse("tracker-assignments", args=[device_id]) if device_id else ""


add_link(_("Tracker"), _tracker_url, order=40)
