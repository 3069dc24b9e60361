from typing import Any

from django.contrib import admin
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from fleet.features.damage.models import DamageRule
from fleet.features.signals.models import Signal
from fleet.ui.admin.base import Group
from fleet.ui.admin.record_admin import RecordAdmin, layout
from fleet.ui.admin.site import site


@admin.register(DamageRule, site=site)
class DamageRuleAdmin(RecordAdmin):
    kind_name = "damage_rules"
    group, order = Group.FLEET, 46
    about = _("Which signal uses up which part, and by what method.")
    listed = ["name", "component", "position", "model", "signal", "method"]
    search_fields = ["name", "component__name"]
    search_help_text = _("Name or component")
    ordering = ["name"]
    autocomplete_fields = ["component", "position"]

    def has_module_permission(self, request: Any) -> bool:
        return Signal.objects.exists()

    def get_fieldsets(self, request: Any, obj: Any = None) -> Any:
        url = reverse("damage-rule-edit", args=[obj.pk]) if obj else reverse("damage-rule-add")
        link = format_html(
            '<a href="{}">{}</a>', url, _("Use the method's own form, which explains each input.")
        )
        return layout(*self.listed, "stress_signal", "inputs", note=link)
