from fleet.features.costs.models import Expense, ExpenseKind
from fleet.features.health.selectors.duplicates import Mergeable, register_mergeable

register_mergeable(Mergeable("expense_kinds", ExpenseKind, used_in=(Expense, "kind")), order=57)
