from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(Menu.ANALYSIS, "trends", _("Trends"), order=30, needs_vehicles=True)
add_menu_item(Menu.ANALYSIS, "bad-actors", _("Bad actors"), order=40, needs_vehicles=True)
