"""The one card of questions that the records cannot answer, each with the column that would unlock it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.utils.translation import gettext as _

from fleet.features.failure_flow.cards import by_meter
from fleet.features.failure_flow.caveats import distance_reason
from fleet.features.overview.figures import Figures
from fleet.results.coverage import meters_in_use
from fleet.results.layers import BY_DAYS
from fleet.ui import kit


class Need(NamedTuple):
    question: str
    columns: list[str]  # as the importer names them
    where: str
    reason: str = ""
    needs_all: bool = False  # else any one of the columns will do


@dataclass
class Unanswered(kit.Component):
    needs: list[Need]
    import_url: str

    template = "overview/unanswered.html"

    def context(self, request: HttpRequest, units: kit.Units) -> dict[str, Any]:
        return {"needs": self.needs, "import_url": self.import_url}


def unanswered(figures: Figures, *, knows_systems: bool) -> Unanswered | None:
    needs = [*_of_jobs(figures, knows_systems), *_of_time(figures), *_of_use(figures)]
    return (
        Unanswered(needs, kit.url_for(figures.page.filters.request.actor, "import-list")) if needs else None
    )


def _of_jobs(figures: Figures, knows_systems: bool) -> Iterator[Need]:
    flow, cost = figures.flow.total(), figures.cost
    no_log = flow.per_vehicle_year is None
    if no_log:
        question = _("How often do vehicles fail, which are worst, and is it getting worse?")
        yield Need(
            question, ["vehicle", "occurred_at"], _("in a file of failures"), flow.reason, needs_all=True
        )
    if no_log or (len(figures.flow.failures) and not knows_systems):
        yield Need(_("What fails most?"), ["system", "description"], _("on each failure"))
    if cost.total is None and (no_log or cost.jobs_without):
        yield Need(_("What does it cost?"), ["cost"], _("on each job"))


def _of_time(figures: Figures) -> Iterator[Need]:
    ready = figures.readiness
    if ready.alpha_t is None:
        question = _("How ready is the fleet, and where are days lost?")
        yield Need(question, ["restored_at", "downtime_hours"], _("on each failure"), ready.reason)
    elif ready.alpha_b is None:
        where = _("set to “organisational”, in records of other downtime")
        yield Need(_("How much of the time are vehicles at work?"), ["state"], where, ready.reason)


def _of_use(figures: Figures) -> Iterator[Need]:
    selection, flow = figures.page.selection, figures.flow
    odometer = "odometer_miles" if selection.fleet.uses_miles else "odometer_km"
    by_days = selection.meter == BY_DAYS
    days_chosen = figures.page.filters.value("meter") == BY_DAYS
    if not meters_in_use(selection) or not (days_chosen or by_meter(flow)):
        question = _("How far does a vehicle run between failures?")
        reason = "" if by_days else distance_reason(flow)
        yield Need(question, [odometer, "engine_hours"], _("on the jobs, or in a file of readings"), reason)
    if len(flow.failures) and not figures.by_age and (by_days or not flow.total().distance):
        yield Need(_("Do older vehicles fail more?"), ["commissioned_on"], _("in the list of vehicles"))
    if not figures.soonest_parts:
        where = _("of a wear parameter and its measurements")
        yield Need(_("Which parts wear out next?"), ["limit", "value"], where, needs_all=True)
