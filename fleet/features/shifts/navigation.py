from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.DATA, "shifts", _("Shifts and holidays"), order=80, about=_("The working hours of each depot.")
)
