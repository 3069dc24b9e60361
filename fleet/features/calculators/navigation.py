from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.ANALYSIS,
    "method-list",
    _("Calculators"),
    order=80,
    about=_("Reliability methods for your own numbers."),
)
add_menu_item(
    Menu.SEARCH_ONLY,
    "calculation-list",
    _("Saved calculations"),
    about=_("Results kept from the calculators."),
)
