"""What damage adds to other pages."""

from django.utils.translation import gettext_lazy as _

from fleet.features.damage.models import DamageResult
from fleet.features.damage.selectors import part_damages
from fleet.features.damage.views.tables import parts_table
from fleet.features.signals.views.listing import SIGNAL_PAGES
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, vehicle_section

SIGNAL_PAGES.add("damage", (_("Damage from loads"), "damage"))


@vehicle_section(order=34, needs=DamageResult)
def damage(page: VehiclePage) -> list[kit.Component]:
    parts = part_damages(page.selection)
    return [parts_table(parts, page.units, of_vehicle=True)] if parts else []
