from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.DATA,
    "signal-list",
    _("Signals"),
    order=55,
    about=_("Temperatures, pressures, voltages and loads from sensors."),
)
