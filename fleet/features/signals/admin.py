from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from fleet.features.signals.models import Signal
from fleet.ui.admin.base import Group
from fleet.ui.admin.record_admin import RecordAdmin, layout
from fleet.ui.admin.site import site


@admin.register(Signal, site=site)
class SignalAdmin(RecordAdmin):
    kind_name = "signals"
    group, order = Group.FLEET, 45
    about = _("Temperatures, pressures, loads and whatever else sensors send, with their limits.")
    listed = ["name", "unit", "role", "component", "position", "lower_limit", "upper_limit"]
    list_filter = ["role"]
    search_fields = ["name", "component__name"]
    search_help_text = _("Name or component")
    autocomplete_fields = ["component", "position"]
    ordering = ["name"]
    fieldsets = layout(*listed)
