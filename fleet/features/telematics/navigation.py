from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.ANALYSIS,
    "fault-code-list",
    _("Fault codes"),
    order=50,
    needs_vehicles=True,
    about=_("Diagnostic trouble codes from trackers."),
)
add_menu_item(
    Menu.DATA,
    "tracker-list",
    _("Trackers"),
    order=50,
    about=_("GPS and telematics devices, and their vehicles."),
)
add_menu_item(
    Menu.ADMINISTRATION,
    "feed-list",
    _("Telematics feeds"),
    order=30,
    about=_("Readings fetched from makers' services."),
)
