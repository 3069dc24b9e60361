from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.ui.vehicle_page import add_link

add_link(_("History"), lambda page: reverse("history", query={"vehicle": page.vehicle.code}), order=30)
