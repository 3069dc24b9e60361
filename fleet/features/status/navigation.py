from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.ADMINISTRATION,
    "status",
    _("System status"),
    order=60,
    about=_("The database, workers and background tasks."),
)
