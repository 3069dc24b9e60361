from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from fleet.features.costs.models import Expense
from fleet.ui.admin.listing import DepotFilter
from fleet.ui.admin.record_admin import VEHICLE_SEARCH, RecordAdmin, layout
from fleet.ui.admin.site import site


@admin.register(Expense, site=site)
class ExpenseAdmin(RecordAdmin):
    kind_name = "expenses"
    order = 70
    about = _("Fuel, insurance, tax and whatever else is no job.")
    listed = ["vehicle", "date", "kind", "amount", "reference"]
    list_filter = [DepotFilter, "kind"]
    search_fields = [*VEHICLE_SEARCH, "reference", "kind__name"]
    search_help_text = _("Vehicle, reference or kind")
    autocomplete_fields = ["vehicle", "kind"]
    ordering = ["-date"]
    fieldsets = layout(*listed)
