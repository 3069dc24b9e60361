from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.TODAY,
    "release-board",
    _("Release board"),
    order=10,
    needs_vehicles=True,
    about=_("Which vehicles are on the line, in repair or idle now."),
)
add_menu_item(
    Menu.TODAY,
    "shop-home",
    _("Workshop"),
    order=20,
    needs_vehicles=True,
    about=_("Open and close jobs, and enter measurements."),
)
add_menu_item(Menu.SEARCH_ONLY, "shop-report", _("Report a breakdown"), about=_("Enter a new failure."))
add_menu_item(
    Menu.SEARCH_ONLY, "morning-sheet", _("Morning sheet"), about=_("Print who can go out, and who cannot.")
)
