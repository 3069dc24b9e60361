from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.DATA,
    "record-list",
    _("Records"),
    order=10,
    needs_vehicles=True,
    about=_("Lists of failures, maintenance, downtime, readings and measurements."),
)
add_menu_item(
    Menu.DATA,
    "admin:index",
    _("Enter and edit"),
    order=20,
    about=_("Add, correct or delete records and names."),
)
