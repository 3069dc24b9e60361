from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.FLEET,
    "report",
    _("Report"),
    order=30,
    needs_vehicles=True,
    about=_("The figures of a week, month, quarter or year, as a PDF or by mail."),
)
