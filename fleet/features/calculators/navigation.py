from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(Menu.ANALYSIS, "method-list", _("Calculators"), order=60)
