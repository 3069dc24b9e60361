from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.TODAY,
    "due-list",
    _("Due soon"),
    order=25,
    needs_vehicles=True,
    about=_("Services and parts that are due or overdue."),
)
add_menu_item(
    Menu.PLANNING,
    "plan-list",
    _("Maintenance plans"),
    order=20,
    needs_vehicles=True,
    about=_("Service intervals and schedules."),
)
