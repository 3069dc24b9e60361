from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(Menu.ANALYSIS, "fault-code-list", _("Fault codes"), order=50, needs_vehicles=True)
add_menu_item(Menu.DATA, "tracker-list", _("Trackers"), order=50)
add_menu_item(Menu.ADMINISTRATION, "feed-list", _("Telematics feeds"), order=30)
