"""The cards of readiness and of the days off the line."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.jobs.caveats import time_doubt
from fleet.features.readiness.selectors import maintenance_without_downtime, readiness
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext
from fleet.ui.formats import format_number


def readiness_cards(page: FigureContext) -> list[kit.Figure]:
    now, hours = page.shared(readiness), page.shared(readiness).hours
    before = readiness(page.previous) if page.previous else None
    records = [
        (_("Failures"), page.records_url("failures", show="under-way")),
        (_("Maintenance"), page.records_url("maintenance", show="under-way")),
        (_("Other downtime"), page.records_url("downtime", show="under-way")),
    ]
    numbers = {
        name: format_number(value, 0 if hours.listed > 1000 else 1) for name, value in vars(hours).items()
    }
    numbers["up"] = format_number(hours.on_line + hours.organisational, 0 if hours.listed > 1000 else 1)

    def share(name: str, label: str, meaning: str, formula: str, working: str, doubt: str = "") -> kit.Figure:
        return kit.Figure(
            label,
            getattr(now, name),
            "share",
            previous=getattr(before, name, None),
            better="higher",
            meaning=meaning,
            reason=now.reason,
            formula=formula,
            working=working % numbers,
            records=records,
            doubt=doubt,
        )

    return [
        share(
            "alpha_t",
            _("Technical readiness α_T"),
            _("The share of the time that a vehicle is serviceable, whether it is working or not."),
            _("(hours on the line + hours serviceable but idle) / hours in the fleet"),
            "(%(on_line)s + %(organisational)s) / %(listed)s",
            f"{_downtime_doubt(page)} {page.shared(time_doubt)}".strip(),
        ),
        share(
            "alpha_b",
            _("Release to the line α_B"),
            _("The share of the time that a vehicle is serviceable and has a driver and work to do."),
            _("hours on the line / hours in the fleet"),
            "%(on_line)s / %(listed)s",
            _("Some idle time is inferred from trackers.") if hours.inferred_idle else "",
        ),
        share(
            "availability",
            _("Availability"),
            _("The share of the time spent serviceable, when only repairs count as lost time."),
            _("hours serviceable / (hours serviceable + hours in repair)"),
            "%(up)s / (%(up)s + %(repair)s)",
        ),
        share(
            "technical_utilisation",
            _("Technical utilisation"),
            _("The share of the time spent serviceable, when repairs and maintenance count as lost time."),
            _("hours serviceable / (hours serviceable + hours in repair + hours in maintenance)"),
            "%(up)s / (%(up)s + %(repair)s + %(maintenance)s)",
        ),
        kit.Figure(
            _("Days off the line"),
            now.days_off_line,
            digits=0 if (now.days_off_line or 0) > 100 else 1,
            unit=_("vehicle-days"),
            meaning=_("Time lost to repairs, maintenance, waiting and standing idle, in days of 24 hours."),
            reason=now.reason,
            formula=_("(hours in the fleet − hours on the line) / 24"),
            working=f"({numbers['listed']} − {numbers['on_line']}) / 24",
            records=records,
        ),
    ]


def _downtime_doubt(page: FigureContext) -> str:
    count = page.shared(readiness).failures_without_downtime
    count += maintenance_without_downtime(page.selection)
    sentence = ngettext(
        "%(count)s job does not say how long it took.", "%(count)s jobs do not say how long they took.", count
    )
    return sentence % {"count": format_number(count, 0)} if count else ""
