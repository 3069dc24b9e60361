from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.DATA,
    "job-codes",
    _("Job coding"),
    order=25,
    needs_vehicles=True,
    about=_("Systems and parts suggested from the jobs' text."),
)
