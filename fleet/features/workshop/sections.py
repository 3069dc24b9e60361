from django.utils.translation import gettext_lazy as _

from fleet.ui.kit import url_for
from fleet.ui.vehicle_page import add_link

add_link(_("Workshop"), lambda page: url_for(page.request.actor, "shop-vehicle", page.vehicle.pk), order=10)
