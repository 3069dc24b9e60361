from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.FLEET,
    "unit-list",
    _("Serial units"),
    order=40,
    needs_vehicles=True,
    about=_("Tyres, engines, gearboxes and batteries by serial number, and what is on the shelf."),
)
