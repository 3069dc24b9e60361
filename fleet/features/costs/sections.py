"""A vehicle's costs, for its page."""

from django.utils.translation import gettext_lazy as _

from fleet.features.costs.cards import money_cards
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, add_link, vehicle_section

add_link(_("Costs"), lambda page: page.filters.url("costs", vehicle=page.vehicle), order=60)


@vehicle_section(order=75, past=True)
def cost_cards(page: VehiclePage) -> list[kit.Component]:
    return [kit.Grid(cards)] if (cards := money_cards(page)) else []
