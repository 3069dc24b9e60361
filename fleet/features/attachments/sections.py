from fleet.features.attachments.cards import Attachments
from fleet.ui.vehicle_page import VehiclePage, vehicle_section


@vehicle_section(order=95)
def vehicle_attachments(page: VehiclePage) -> list[Attachments]:
    return [Attachments(page.vehicle)]
