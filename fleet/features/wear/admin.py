from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from fleet.features.wear.models import Measurement, Parameter
from fleet.ui.admin.base import Group
from fleet.ui.admin.listing import DepotFilter, PeriodFilter
from fleet.ui.admin.record_admin import METER_COLUMNS, REVIEW_COLUMNS, VEHICLE_SEARCH, RecordAdmin, layout
from fleet.ui.admin.site import site


@admin.register(Measurement, site=site)
class MeasurementAdmin(RecordAdmin):
    kind_name = "measurements"
    order = 40
    about = _("Pad thickness, tread depth and other wear, as measured.")
    listed = ["vehicle", "time", "parameter", "position", "value", "unit", *METER_COLUMNS]
    list_filter = [PeriodFilter, DepotFilter, "parameter", "position"]
    search_fields = [*VEHICLE_SEARCH, "parameter__name"]
    search_help_text = _("Vehicle or parameter")
    autocomplete_fields = ["vehicle", "parameter", "position"]
    ordering = ["-time"]
    fieldsets = layout(
        "vehicle",
        "time",
        "parameter",
        "position",
        "value",
        *METER_COLUMNS,
        more=["value_review", *REVIEW_COLUMNS],
    )

    @admin.display(description=_("unit"))
    def unit(self, measurement: Measurement) -> str:
        return measurement.parameter.unit


@admin.register(Parameter, site=site)
class ParameterAdmin(RecordAdmin):
    kind_name = "parameters"
    group, order = Group.FLEET, 40
    about = _("What is measured, with its value when new and its limit.")
    listed = ["name", "component", "nominal", "limit", "unit", "exponent", "meter"]
    list_filter = ["meter"]
    search_fields = ["name", "component__name"]
    search_help_text = _("Name or component")
    autocomplete_fields = ["component"]
    ordering = ["name"]
    fieldsets = layout(*listed)
