from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.DATA, "history", _("History"), order=60, about=_("Who changed what, and restoring deleted records.")
)
