from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.COSTS,
    "warranty",
    _("Warranty"),
    order=60,
    needs_vehicles=True,
    about=_("Repairs to claim, claims that were sent, and warranties about to expire."),
)
add_menu_item(
    Menu.COSTS,
    "supplier-list",
    _("Suppliers"),
    order=70,
    needs_vehicles=True,
    about=_("Whose parts last longer, and whose cost less per kilometre."),
)
