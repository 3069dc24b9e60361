from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.TODAY,
    "defect-list",
    _("Defects"),
    order=22,
    needs_vehicles=True,
    about=_("Reported defects that await a decision."),
)
add_menu_item(
    Menu.DATA, "check-home", _("Check a vehicle"), order=24, about=_("Report a defect, as a driver.")
)
add_menu_item(
    Menu.SEARCH_ONLY, "check-list", _("Checks made"), about=_("Who checked which vehicle, and when.")
)
add_menu_item(Menu.SEARCH_ONLY, "checklist-list", _("Checklists"), about=_("What drivers look at, by model."))
add_menu_item(Menu.SEARCH_ONLY, "qr-labels", _("QR labels"), about=_("Print the labels that drivers scan."))
