from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.ADMINISTRATION, "people-list", _("People"), order=10, about=_("Users, their roles and depots.")
)
add_menu_item(
    Menu.ADMINISTRATION, "token-list", _("API tokens"), order=20, about=_("Keys for programs and devices.")
)
add_menu_item(
    Menu.USER, "account", _("My account"), order=10, about=_("Password, second factor and sessions.")
)
add_menu_item(Menu.SEARCH_ONLY, "password_change", _("Change password"))
add_menu_item(Menu.SEARCH_ONLY, "second-factor-roles", _("Require a second factor"))
add_menu_item(Menu.USER, "api-docs", _("API reference"), order=20)
