from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(Menu.PLANNING, "due-list", _("Due soon"), order=10, needs_vehicles=True)
add_menu_item(Menu.PLANNING, "plan-list", _("Maintenance plans"), order=20, needs_vehicles=True)
