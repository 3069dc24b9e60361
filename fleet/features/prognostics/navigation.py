from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.PLANNING,
    "fails-next",
    _("What will fail next"),
    order=5,
    needs_vehicles=True,
    about=_("Each part's remaining life, and early warnings."),
)
