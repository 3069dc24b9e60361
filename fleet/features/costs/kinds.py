from django.utils.translation import gettext_lazy as _

from fleet.features.costs.models import Expense, ExpenseKind
from fleet.features.jobs.kinds import new_reference
from fleet.records.kinds import VEHICLE, Column, Kind, NameList, Type, register_kind, register_names


class Expenses(Kind):
    def complete(self, record: Expense, stored: Expense | None) -> None:
        super().complete(record, stored)
        if not record.reference:
            record.reference = stored.reference if stored else new_reference()


register_kind(
    Expenses(
        "expenses",
        Expense,
        (
            VEHICLE,
            Column("date", Type.DAY, required=True),
            Column("kind", Type.NAME, required=True),
            Column("amount", Type.NUMBER, required=True),
            Column("reference", Type.TEXT),
        ),
        key=("vehicle", "reference"),
        time_field="date",
        is_receipt=True,
        hint=_("Expenses: fuel cards, insurance, tax"),
    ),
    import_order=110,
)
register_names(NameList("expense_kinds", ExpenseKind, _("Fuel, insurance and so on.")), order=47)
