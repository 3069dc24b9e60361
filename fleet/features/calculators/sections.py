from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.calculators.models import Calculation
from fleet.features.calculators.views.prefilled import component_calculators, parameter_calculators
from fleet.features.calculators.views.saved import attached_calculations
from fleet.features.parts.views.detail import LIFE_SECTIONS
from fleet.features.wear.views.parameters import PARAMETER_SECTIONS
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, add_link, vehicle_section


@vehicle_section(order=70, needs=Calculation)
def calculations(page: VehiclePage) -> list[kit.Component]:
    return [*attached_calculations(page.request, page.vehicle)]


add_link(_("Calculators"), lambda page: reverse("vehicle-calculators", args=[page.vehicle.pk]), order=20)


LIFE_SECTIONS.add("calculators", lambda page: component_calculators(page.life, page.law_name), order=10)
LIFE_SECTIONS.add("calculations", lambda page: attached_calculations(page.request, page.component), order=20)
PARAMETER_SECTIONS.add("calculators", parameter_calculators)
