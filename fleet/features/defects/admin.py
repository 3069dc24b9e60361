from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from fleet.features.defects.models import Defect
from fleet.ui.admin.listing import DepotFilter, PeriodFilter
from fleet.ui.admin.record_admin import VEHICLE_SEARCH, WHOLE_DAY_NOTE, RecordAdmin, layout
from fleet.ui.admin.site import site


@admin.register(Defect, site=site)
class DefectAdmin(RecordAdmin):
    kind_name = "defects"
    order = 35
    about = _("Faults that were reported, whether or not they stop the vehicle.")
    listed = ["vehicle", "reported_at", "description", "severity", "status", "reference"]
    list_filter = ["status", "severity", PeriodFilter, DepotFilter, "system"]
    search_fields = [*VEHICLE_SEARCH, "reference", "description"]
    search_help_text = _("Vehicle, reference or words")
    autocomplete_fields = ["vehicle", "system"]
    ordering = ["-reported_at"]
    fieldsets = layout(
        *["vehicle", "reported_at", "description", "system", "severity", "status"],
        more=["deferred_until", "decision_note", "reference"],
        note=WHOLE_DAY_NOTE,
    )
