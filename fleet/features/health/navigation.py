from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.DATA,
    "data-health",
    _("Data health"),
    order=40,
    needs_vehicles=True,
    about=_("Doubtful records, suspect readings and duplicates."),
)
