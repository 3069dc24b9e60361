from typing import Any

from django.contrib import admin
from django.shortcuts import redirect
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
    fieldsets = layout(*listed)

    def has_module_permission(self, request: Any) -> bool:
        return Signal.objects.exists()

    def changeform_view(
        self, request: Any, object_id: Any = None, form_url: str = "", extra_context: Any = None
    ) -> Any:
        """A rule's form is its method's own."""
        if object_id is None:
            return redirect("damage-rule-add")
        return redirect("damage-rule-edit", self.get_object(request, object_id).pk)
