from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.navigation import Menu, add_menu_item

add_menu_item(
    Menu.DATA,
    "import-list",
    _("Import and export"),
    order=5,
    about=_("Upload CSV and Excel files, undo an import, or download records."),
)
