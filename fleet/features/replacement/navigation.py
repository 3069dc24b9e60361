from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.COSTS,
    "economic-life",
    _("Economic life"),
    order=30,
    needs_vehicles=True,
    about=_("Upkeep against age, and the best age to replace each model or class."),
)
add_menu_item(
    Menu.COSTS,
    "replacement-plan",
    _("Replacement plan"),
    order=31,
    needs_vehicles=True,
    about=_("Which vehicles to replace in which year under a yearly cap, and whether to repair or replace."),
)
