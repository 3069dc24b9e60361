from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.COSTS,
    "costs",
    _("Costs"),
    order=1,
    needs_vehicles=True,
    about=_("Spending by month, vehicle, system and supplier, fuel and the total cost of ownership."),
)
