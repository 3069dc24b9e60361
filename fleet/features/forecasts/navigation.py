from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.COSTS,
    "spares",
    _("Spares"),
    order=10,
    needs_vehicles=True,
    about=_("Forecast of the spare parts needed and their cost."),
)
add_menu_item(
    Menu.PLANNING,
    "readiness-outlook",
    _("Readiness outlook"),
    order=40,
    needs_vehicles=True,
    about=_("Forecast of the vehicles available in the coming weeks."),
)
add_menu_item(
    Menu.SEARCH_ONLY,
    "vehicle-needs",
    _("Vehicles needed"),
    about=_("How many vehicles each depot must put on the line."),
)
