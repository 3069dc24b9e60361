from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.FLEET,
    "overview",
    _("Overview"),
    order=10,
    about=_("How often vehicles fail, what fails most, what it costs, and readiness."),
)
