from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from fleet.features.units.models import Fitting, Unit
from fleet.ui.admin.base import Group
from fleet.ui.admin.listing import DepotFilter, PeriodFilter
from fleet.ui.admin.record_admin import VEHICLE_SEARCH, RecordAdmin, layout
from fleet.ui.admin.site import site


@admin.register(Unit, site=site)
class UnitAdmin(RecordAdmin):
    kind_name = "units"
    group, order = Group.FLEET, 50
    about = _("Tyres, engines, gearboxes and batteries that are followed by serial number.")
    listed = ["serial", "component", "supplier", "price", "purchased_on", "scrapped_on"]
    list_filter = ["component", "supplier"]
    search_fields = ["serial"]
    search_help_text = _("Serial number")
    autocomplete_fields = ["component", "supplier"]
    ordering = ["serial"]
    fieldsets = layout(*listed[:5], "warranty_until", "warranty_km", "initial_km", "scrapped_on")


@admin.register(Fitting, site=site)
class FittingAdmin(RecordAdmin):
    kind_name = "fittings"
    order = 45
    about = _("Where each serial unit was fitted, and why it came off.")
    listed = ["vehicle", "fitted_at", "serial", "position", "removed_at", "removal", "rebuilt"]
    list_filter = [PeriodFilter, DepotFilter, "removal"]
    search_fields = [*VEHICLE_SEARCH, "unit__serial"]
    search_help_text = _("Vehicle or serial number")
    autocomplete_fields = ["unit", "vehicle", "position"]
    ordering = ["-fitted_at"]
    fieldsets = layout("unit", "vehicle", "position", "fitted_at", "rebuilt", "removed_at", "removal")
