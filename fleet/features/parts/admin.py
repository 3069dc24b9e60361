from typing import Any

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from fleet.features.parts.models import Component, Fitment
from fleet.ui.admin.base import Group
from fleet.ui.admin.record_admin import Lines, RecordAdmin, layout
from fleet.ui.admin.site import site


class Fitments(Lines):
    model = Fitment
    autocomplete_fields = ["model", "position"]


@admin.register(Component, site=site)
class ComponentAdmin(RecordAdmin):
    kind_name = "components"
    group, order = Group.FLEET, 30
    about = _("Parts whose life is followed. One with no place of fitting is on every vehicle.")
    listed = ["name", "places", "assume_original"]
    list_filter = ["assume_original"]
    search_fields = ["name"]
    search_help_text = _("Name")
    inlines = [Fitments]
    ordering = ["name"]
    fieldsets = layout("name", "assume_original")

    @admin.display(description=_("fitted to"))
    def places(self, component: Any) -> str | None:
        return ", ".join(map(str, component.lines.all())) or None
