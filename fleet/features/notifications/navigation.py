from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.ADMINISTRATION,
    "channel-list",
    _("Notifications"),
    order=40,
    about=_("Alerts and reports by email or webhook."),
)
