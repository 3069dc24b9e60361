from fleet.features.planning.views.due import vehicle_due
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, vehicle_section


@vehicle_section(order=60)
def planned_services(page: VehiclePage) -> list[kit.Component]:
    return vehicle_due(page.request, page.vehicle)
