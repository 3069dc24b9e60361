from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.DATA,
    "observation",
    _("Observed time"),
    order=30,
    needs_vehicles=True,
    about=_("When the log begins and ends, and when each vehicle came and left."),
)
