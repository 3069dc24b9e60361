"""How the status of work that is due is named and coloured."""

from django.utils.translation import gettext_lazy as _

from fleet.features.planning.selectors.due import DueItem, Work
from fleet.features.planning.selectors.service_plans import Status

STATUS_STYLES = {
    Status.OVERDUE: (_("Overdue"), "bad"),
    Status.DUE: (_("Due soon"), "warn"),
    Status.LATER: (_("Later"), ""),
    Status.UNKNOWN: (_("Not known"), ""),
}


def status_label(item: DueItem) -> str:
    past_best_age = item.work is Work.AGE and item.remaining is not None and item.remaining < 0
    return str(_("Past best age") if past_best_age else STATUS_STYLES[item.status][0])
