from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(Menu.DATA, "observation", _("Observed time"), order=25, needs_vehicles=True)
