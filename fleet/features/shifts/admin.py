from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from fleet.features.shifts.models import Holiday, Shift
from fleet.ui.admin.base import Group
from fleet.ui.admin.record_admin import RecordAdmin, layout
from fleet.ui.admin.site import site


@admin.register(Shift, site=site)
class ShiftAdmin(RecordAdmin):
    kind_name = "shifts"
    group, order = Group.FLEET, 70
    about = _("The working hours of depots, by weekday.")
    listed = ["weekday", "starts", "ends", "depot"]
    search_fields = ["depot__name"]
    search_help_text = _("Depot")
    ordering = ["weekday", "starts"]
    fieldsets = layout(*listed)


@admin.register(Holiday, site=site)
class HolidayAdmin(RecordAdmin):
    kind_name = "holidays"
    group, order = Group.FLEET, 71
    about = _("Days on which no shift starts.")
    listed = ["date", "name", "depot"]
    search_fields = ["name", "depot__name"]
    search_help_text = _("Name or depot")
    ordering = ["-date"]
    fieldsets = layout(*listed)
