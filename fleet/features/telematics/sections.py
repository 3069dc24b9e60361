from fleet.features.telematics.views.fault_codes import vehicle_fault_codes
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, vehicle_section


@vehicle_section(order=50)
def fault_codes(page: VehiclePage) -> list[kit.Component]:
    return vehicle_fault_codes(page.request, page.vehicle)
