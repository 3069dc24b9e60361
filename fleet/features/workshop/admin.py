from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from fleet.features.workshop.models import Booking
from fleet.ui.admin.listing import DepotFilter
from fleet.ui.admin.record_admin import VEHICLE_SEARCH, RecordAdmin, layout
from fleet.ui.admin.site import site


@admin.register(Booking, site=site)
class BookingAdmin(RecordAdmin):
    kind_name = "bookings"
    order = 26
    about = _("Work that is planned for a day.")
    listed = ["vehicle", "date", "kind", "person", "job"]
    list_filter = [DepotFilter]
    search_fields = [*VEHICLE_SEARCH, "work", "person", "job"]
    search_help_text = _("Vehicle, work, person or reference")
    autocomplete_fields = ["vehicle", "kind"]
    ordering = ["-date"]
    fieldsets = layout("vehicle", "date", "kind", "work", "person", "job")
