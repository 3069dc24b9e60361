from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.PLANNING,
    "parameter-list",
    _("Wear"),
    order=10,
    needs_vehicles=True,
    about=_("Measured wear and the residual life of parts."),
)
