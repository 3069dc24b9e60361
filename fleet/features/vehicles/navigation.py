from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.FLEET,
    "vehicle-list",
    _("Vehicles"),
    order=20,
    needs_vehicles=True,
    about=_("Every vehicle with its figures."),
)
