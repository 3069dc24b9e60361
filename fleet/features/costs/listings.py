from typing import Any

from django import forms
from django.db.models import Count
from django.utils.translation import gettext_lazy as _

from fleet.features.costs.models import ExpenseKind
from fleet.features.listings.base import Listing, Records, register_listing, text_column
from fleet.platform.access import with_depot_then
from fleet.platform.models.money import money_sum
from fleet.ui.formats import format_number
from fleet.ui.kit import Column, NameField

EXPENSE_COLUMNS = [
    text_column("kind__name", _("Kind")),
    Column("amount", _("Amount"), "money", digits=2),
    Column("reference", _("Reference"), wide_only=True, nowrap=True),
]


@register_listing(order=60)
class ExpenseListing(Listing):
    kind_name = "expenses"
    title = _("Expenses")
    searched = ("reference", "kind__name")

    def extra_fields(self) -> dict[str, forms.Field]:
        return {"kind": NameField(_("Kind"), ExpenseKind.objects.all(), _("All kinds"))}

    def records(self) -> Records:
        """Only what the viewer's depots paid, so that the total is that of the Costs page."""
        records, depot_ids = super().records(), self.request.actor.depot_ids
        return (
            records
            if depot_ids is None
            else with_depot_then(records, "date").filter(depot_then__in=depot_ids)
        )

    def columns(self) -> list[Column]:
        return EXPENSE_COLUMNS

    def table_options(self) -> dict[str, Any]:
        found = self.records().aggregate(count=Count("pk"), total=money_sum("amount"))
        label = _("In all: %(count)s") % {"count": format_number(found["count"], 0)}
        return {"totals": {"vehicle__code": label, "amount": found["total"]}}
