from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.ADMINISTRATION,
    "fleet-settings",
    _("Settings"),
    order=50,
    about=_("The fleet's name, time zone, currency and unit of distance."),
)
