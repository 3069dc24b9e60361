from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(Menu.PLANNING, "spares", _("Spares and budget"), order=30, needs_vehicles=True)
add_menu_item(Menu.PLANNING, "readiness-outlook", _("Readiness outlook"), order=40, needs_vehicles=True)
