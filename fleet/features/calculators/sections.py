from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.calculators.views.saved import attached_calculations
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, add_link, vehicle_section


@vehicle_section(order=70)
def calculations(page: VehiclePage) -> list[kit.Component]:
    return [*attached_calculations(page.request, page.vehicle)]


add_link(_("Calculators"), lambda page: reverse("vehicle-calculators", args=[page.vehicle.pk]), order=20)
