"""The cards of readiness and of the days off the line."""

from collections.abc import Callable

from django.utils.translation import gettext as _

from fleet.features.readiness.caveats import IN_SHIFT_HOURS, readiness_caveats
from fleet.features.readiness.selectors import readiness
from fleet.platform.request_cache import forgetting
from fleet.results.selection import BY_SHIFTS
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext
from fleet.ui.formats import format_number


def readiness_cards(page: FigureContext) -> list[kit.Figure]:
    now, hours = page.shared(readiness), page.shared(readiness).hours
    with forgetting():
        before = readiness(page.previous) if page.previous else None
    links = lost_time_links(page.records_url)
    doubts = {
        idle: " ".join(
            each for each in readiness_caveats(page.selection, now, with_idle=idle) if each != IN_SHIFT_HOURS
        )
        for idle in (False, True)
    }
    # The chosen clock is part of what a card means, and nothing to review.
    clock = f" {IN_SHIFT_HOURS}" if page.selection.clock == BY_SHIFTS else ""
    numbers = {
        name: format_number(value, 0 if hours.listed > 1000 else 1) for name, value in vars(hours).items()
    }
    numbers["up"] = format_number(hours.on_line + hours.organisational, 0 if hours.listed > 1000 else 1)

    def share(name: str, label: str, meaning: str, formula: str, working: str) -> kit.Figure:
        return kit.Figure(
            label,
            getattr(now, name),
            "share",
            previous=getattr(before, name, None),
            better="higher",
            meaning=meaning + clock,
            reason=now.reason,
            formula=formula,
            working=working % numbers,
            records=links[name],
            doubt="" if getattr(now, name) is None else doubts[name == "alpha_b"],
        )

    return [
        share(
            "alpha_t",
            _("Technical readiness α_T"),
            _("The share of the time that a vehicle is serviceable, whether it is working or not."),
            _("(hours on the line + hours serviceable but idle) / hours in the fleet"),
            "(%(on_line)s + %(organisational)s) / %(listed)s",
        ),
        share(
            "alpha_b",
            _("Release to the line α_B"),
            _("The share of the time that a vehicle is serviceable and has a driver and work to do."),
            _("hours on the line / hours in the fleet"),
            "%(on_line)s / %(listed)s",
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
            meaning=_("Time lost to repairs, maintenance, waiting and standing idle, in days of 24 hours.")
            + clock,
            reason=now.reason,
            formula=_("(hours in the fleet − hours on the line) / 24"),
            working=f"({numbers['listed']} − {numbers['on_line']}) / 24",
            records=links["alpha_b"],
            doubt=doubts[True],
        ),
    ]


def lost_time_links(records_url: Callable[..., str]) -> dict[str, list[tuple[str, str]]]:
    """For each coefficient, the lists of records whose hours add up to the time that it counts as lost."""
    repairs = _("Failures"), records_url("failures", show="under-way")
    services = _("Maintenance"), records_url("maintenance", show="under-way")
    waiting = _("Waiting"), records_url("downtime", show="under-way", state="org_technical")
    other = _("Other downtime"), records_url("downtime", show="under-way")
    return {
        "alpha_t": [repairs, services, waiting],
        "alpha_b": [repairs, services, other],
        "availability": [repairs],
        "technical_utilisation": [repairs, services],
    }
