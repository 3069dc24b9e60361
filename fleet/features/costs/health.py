"""The checks of costs."""

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.costs.models import Expense, ExpenseKind
from fleet.features.costs.selectors.doubts import OddCost, Unpriced, mostly_unpriced, odd_costs
from fleet.features.health.checks import VEHICLE, Check, record_column, register_check
from fleet.features.health.selectors.duplicates import Mergeable, register_mergeable
from fleet.features.health.selectors.impact import RankedFindings, ranked
from fleet.features.health.selectors.survey import Survey
from fleet.features.listings.base import edit_url
from fleet.records.kinds import kind_of
from fleet.ui import kit

register_mergeable(Mergeable("expense_kinds", ExpenseKind, used_in=(Expense, "kind")), order=57)


def _rank_odd(survey: Survey, found: list[OddCost]) -> RankedFindings:
    """One that is ten times the usual weighs as nine misfiled jobs."""
    return ranked(found, lambda odd: abs(odd.cost - odd.usual) / odd.usual * survey.days_per_job)


def _rank_unpriced(survey: Survey, found: list[Unpriced]) -> RankedFindings:
    return ranked(found, lambda each: (each.empty + each.zero) * survey.days_per_job)


register_check(
    Check(
        "costs",
        _("Costs far outside their kind"),
        _("They count as they stand. A slipped decimal point can outweigh a month of true costs."),
        odd_costs,
        [
            VEHICLE,
            record_column(lambda odd: odd.record.pk),
            kit.Column("record__reference", _("Reference"), wide_only=True),
            kit.Column("cost", _("Cost"), "money", digits=2),
            kit.Column("usual", _("Usual for its kind"), "money"),
        ],
        link=(_("Correct…"), lambda odd: edit_url(kind_of(odd.record), odd.record)),
        dismissal=_("It is right"),
        rank=_rank_odd,
    ),
    order=68,
)
register_check(
    Check(
        "unpriced",
        _("Most jobs have no cost"),
        _("Every total of money is then too low or missing, and so is whatever is forecast from it."),
        mostly_unpriced,
        [
            kit.Column("jobs", _("All jobs"), "integer"),
            kit.Column("empty", _("Without a cost"), "integer"),
            kit.Column("zero", _("With a cost of 0"), "integer"),
        ],
        link=(_("Import the costs…"), lambda _found: reverse("import-list")),
        dismissal=_("We do not record them"),
        rank=_rank_unpriced,
    ),
    order=66,
)
