from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.ANALYSIS,
    "trends",
    _("Trends"),
    order=20,
    needs_vehicles=True,
    about=_("Whether failures are getting worse with age or over time."),
)
add_menu_item(
    Menu.ANALYSIS,
    "bad-actors",
    _("Bad actors"),
    order=10,
    needs_vehicles=True,
    about=_("The worst vehicles and systems, and repeat repairs."),
)
add_menu_item(
    Menu.SEARCH_ONLY,
    "trends-model",
    _("Trends: models"),
    about=_("Compare the failure rates of vehicle models."),
)
add_menu_item(
    Menu.SEARCH_ONLY, "trends-depot", _("Trends: depots"), about=_("Compare the failure rates of depots.")
)
add_menu_item(
    Menu.SEARCH_ONLY,
    "trends-date",
    _("Trends: before and after"),
    about=_("Whether a change on some day made a difference."),
)
add_menu_item(
    Menu.SEARCH_ONLY,
    "trends-workshop",
    _("Trends: workshop"),
    about=_("Cost, labour, downtime and mean time to repair (MTTR)."),
)
