from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.ANALYSIS,
    "component-list",
    _("Component life"),
    order=30,
    needs_vehicles=True,
    about=_("What parts cost, how long they last, and when to replace them."),
)
