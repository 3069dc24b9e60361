from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.TODAY,
    "alert-list",
    _("Alerts"),
    order=30,
    needs_vehicles=True,
    about=_("Warnings about vehicles and missed targets."),
)
add_menu_item(Menu.SEARCH_ONLY, "alert-rules", _("Targets and rules"), about=_("When alerts are raised."))
