from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from fleet.features.meters.models import MeterChange, Reading, SuspectPoint
from fleet.platform.models.vehicles import Vehicle
from fleet.records.lookup import find_named
from fleet.ui.admin.listing import DepotFilter, PeriodFilter, YesNoFilter
from fleet.ui.admin.record_admin import METER_COLUMNS, REVIEW_COLUMNS, VEHICLE_SEARCH, RecordAdmin, layout
from fleet.ui.admin.site import site


class SuspectFilter(YesNoFilter):
    title, parameter_name, labels = _("suspect"), "suspect", (_("Yes"), _("No"))

    def condition(self, request: Any, model: Any) -> Q:
        return Q(pk__in=SuspectPoint.objects.filter(kind="readings").values("record_id"))


@admin.register(Reading, site=site)
class ReadingAdmin(RecordAdmin):
    kind_name = "readings"
    order = 50
    about = _("What the odometer and the hour meter showed.")
    listed = ["vehicle", "time", *METER_COLUMNS, "source", "odometer_review"]
    list_filter = [PeriodFilter, DepotFilter, SuspectFilter]
    search_fields = ["vehicle__code"]
    search_help_text = _("Vehicle code")
    autocomplete_fields = ["vehicle", "source"]
    ordering = ["-vehicle_id", "-time", "-source_id"]  # that of the table's only index
    sortable_by = ()
    fieldsets = layout("vehicle", "time", *METER_COLUMNS, "source", more=REVIEW_COLUMNS)

    def get_search_results(self, request: Any, queryset: Any, search_term: str) -> tuple[Any, bool]:
        """A whole code gives that vehicle alone: B-10 would otherwise lie behind all of B-109's readings."""
        if vehicle := find_named(Vehicle.objects.all(), search_term.strip()):
            return queryset.filter(vehicle=vehicle), False
        return super().get_search_results(request, queryset, search_term)


@admin.register(MeterChange, site=site)
class MeterChangeAdmin(RecordAdmin):
    kind_name = "meter_changes"
    order = 60
    about = _("An odometer or hour meter was replaced or reset.")
    listed = ["vehicle", "time", "old_km", "new_km", "old_hours", "new_hours"]
    list_filter = [PeriodFilter, DepotFilter]
    search_fields = VEHICLE_SEARCH
    search_help_text = _("Vehicle")
    autocomplete_fields = ["vehicle"]
    ordering = ["-time"]
    fieldsets = layout(*listed)
