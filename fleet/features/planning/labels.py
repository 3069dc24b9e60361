"""How the status of work that is due is named and coloured."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fleet.features.planning.selectors.due import DueItem, Work
from fleet.features.planning.selectors.service_plans import Status
from fleet.ui import kit

NOTHING_FOLLOWED = _("No plan, wear measurement or life distribution says what falls due.")
STATUS_STYLES = {
    Status.OVERDUE: (_("Overdue"), "bad"),
    Status.DUE: (_("Due soon"), "warn"),
    Status.LATER: (_("Later"), ""),
    Status.UNKNOWN: (_("Not known"), ""),
}


def status_columns() -> list[kit.Column]:
    """The same on every page. An open job is said beside the status, which only its closing changes."""

    def status(item: DueItem) -> str:
        past_best_age = item.work is Work.AGE and item.remaining is not None and item.remaining < 0
        return str(_("Past best age") if past_best_age else STATUS_STYLES[item.status][0])

    return [
        kit.Column(
            "status", _("State"), "badge", value=status, tone=lambda item: STATUS_STYLES[item.status][1]
        ),
        kit.Column(
            "in_progress",
            pgettext_lazy("beside the work that is due", "Job"),
            "badge",
            value=lambda item: str(_("In the shop")) if item.in_progress else "",
            tone=lambda _item: "maintenance",
            optional=True,
        ),
    ]
