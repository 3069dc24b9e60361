from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import Downtime, Failure, JobLine, JobStage, Maintenance
from fleet.ui.admin.listing import DepotFilter, PeriodFilter, YesNoFilter
from fleet.ui.admin.record_admin import (
    METER_COLUMNS,
    REVIEW_COLUMNS,
    VEHICLE_SEARCH,
    WHOLE_DAY_NOTE,
    Lines,
    RecordAdmin,
    layout,
)
from fleet.ui.admin.site import site


class OpenFilter(YesNoFilter):
    title, parameter_name, labels = _("progress"), "open", (_("Still open"), _("Closed"))

    def condition(self, request: Any, model: Any) -> Q:
        return (
            Q(finished_at=None, downtime_known=True)
            if hasattr(model, "downtime_known")
            else Q(finished_at=None)
        )


class PartLines(Lines):
    model = JobLine
    autocomplete_fields = ["component", "position", "supplier"]


class JobAdmin(RecordAdmin):
    inlines = [PartLines]
    ordering = ["-started_at"]
    search_help_text = _("Vehicle, reference, part or words")

    @admin.display(description=_("parts"))
    def parts(self, job: Any) -> str | None:
        return ", ".join(filter(None, map(str, job.lines.all()))) or None


@admin.register(Failure, site=site)
class FailureAdmin(JobAdmin):
    kind_name = "failures"
    order = 10
    about = _("Breakdowns and accidents, with the parts that they took.")
    listed = ["vehicle", "occurred_at", "restored_at", "system", "parts", "odometer_km", "reference"]
    list_filter = [OpenFilter, PeriodFilter, DepotFilter, "system", "counts_as_failure"]
    search_fields = [
        *VEHICLE_SEARCH,
        "reference",
        "description",
        "cause",
        "system__name",
        "lines__component__name",
    ]
    autocomplete_fields = ["vehicle", "system"]
    fieldsets = layout(
        *[
            "vehicle",
            "started_at",
            "finished_at",
            "system",
            *METER_COLUMNS,
            "cause",
            "reference",
            "counts_as_failure",
        ],
        "description",
        more=["expected_back_at", "downtime_known", *REVIEW_COLUMNS],
        note=WHOLE_DAY_NOTE,
    )


@admin.register(Maintenance, site=site)
class MaintenanceAdmin(JobAdmin):
    kind_name = "maintenance"
    order = 20
    about = _("Services, inspections and planned replacements.")
    listed = ["vehicle", "started_at", "finished_at", "kind", "parts", "odometer_km", "reference"]
    list_filter = [OpenFilter, PeriodFilter, DepotFilter, "kind"]
    search_fields = [*VEHICLE_SEARCH, "reference", "description", "kind__name", "lines__component__name"]
    autocomplete_fields = ["vehicle", "kind"]
    fieldsets = layout(
        *["vehicle", "started_at", "finished_at", "kind", *METER_COLUMNS, "reference", "description"],
        more=["expected_back_at", "downtime_known", *REVIEW_COLUMNS],
        note=WHOLE_DAY_NOTE,
    )


@admin.register(Downtime, site=site)
class DowntimeAdmin(RecordAdmin):
    kind_name = "downtime"
    order = 30
    about = _("Time off the line without a job: waiting for a bay, or no driver.")
    listed = ["vehicle", "started_at", "finished_at", "state", "reason", "reference"]
    list_filter = [OpenFilter, PeriodFilter, DepotFilter, "state"]
    search_fields = [*VEHICLE_SEARCH, "reference", "reason"]
    search_help_text = _("Vehicle, reference or reason")
    autocomplete_fields = ["vehicle"]
    ordering = ["-started_at"]
    fieldsets = layout(
        "vehicle",
        "started_at",
        "finished_at",
        "state",
        "reason",
        "reference",
        "expected_back_at",
        note=WHOLE_DAY_NOTE,
    )


@admin.register(JobStage, site=site)
class JobStageAdmin(RecordAdmin):
    kind_name = "job_stages"
    order = 25
    about = _("When a job waited for a bay or for parts, was in work or at an outside shop.")
    listed = ["vehicle", "time", "stage", "job", "person", "note"]
    list_filter = [PeriodFilter, DepotFilter, "stage"]
    search_fields = [*VEHICLE_SEARCH, "job", "person", "note"]
    search_help_text = _("Vehicle, reference, person or note")
    autocomplete_fields = ["vehicle"]
    ordering = ["-time"]
    fieldsets = layout("vehicle", "job", "time", "stage", "person", "note")
