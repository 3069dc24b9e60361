from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.COSTS,
    "budget",
    _("Budget"),
    order=5,
    needs_vehicles=True,
    about=_("Forecast of all jobs and their cost for the next month, quarter or year."),
)
