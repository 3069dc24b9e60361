"""The first page. It leads with what the records can answer, and folds the rest into one card."""

from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.alerts.views.listing import new_alerts_notice
from fleet.features.failure_flow.selectors import FailureFlow, Gap
from fleet.features.overview.answers import Answers, Pending, may_be_coded, what_fails_most
from fleet.features.overview.figures import Figures
from fleet.features.overview.unanswered import unanswered
from fleet.features.overview.verdicts import VERDICTS
from fleet.features.shifts.filters import ClockFilters
from fleet.features.wear.selectors.residual_life import residual_freshness
from fleet.platform.access import Permission, known_vehicles, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.freshness import freshness
from fleet.results.selection import select
from fleet.results.vehicles import vehicle_summaries
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext


def start(request: FleetRequest) -> HttpResponseBase:
    """Every login leads here, and a driver has another first page."""
    return overview(request) if request.actor.may(Permission.READ) else redirect("check-home")


@requires(Permission.READ)
def overview(request: FleetRequest) -> HttpResponse:
    return _figures(request) if known_vehicles(request.actor).exists() else _first_steps(request)


def _alerts(request: FleetRequest) -> kit.Notice | None:
    return new_alerts_notice(ClockFilters(request, without=["period", "meter"]))


@kit.kept_page(at="overview", live=_alerts)
def _figures(request: FleetRequest) -> kit.Context:
    filters = ClockFilters(request)
    stale = residual_freshness(filters.selection).stale
    return {
        "title": _("Overview"),
        "lead": request.fleet.name,
        "filters": filters,
        "stale": stale,
        "content": _content(FigureContext(filters)),
    }


def _content(page: FigureContext) -> list[kit.Component | None]:
    flow = page.shared(FailureFlow).total()
    if flow.gap == Gap.NOT_LISTED:
        if freshness(page.selection).stale:
            return [
                kit.Empty(_("The figures are being worked out"), _("They appear here when they are ready."))
            ]
        if page.filters.start and vehicle_summaries()["has_job"].any():
            whole = page.filters.url("overview", period="all", **{"from": None, "to": None})
            return [kit.Empty(flow.reason, action=(_("Show all time"), whole))]
    figures = Figures(page)
    # Those that need much room for a moment come before the cards, which hold on to theirs.
    soonest = figures.soonest_parts
    systems: kit.Component | None = what_fails_most(page, figures.systems, with_coding=False)
    headline, further = figures.cards()
    if may_be_coded(page, figures.systems):
        systems = _pending(page, "systems")
    verdicts = [_pending(page, name) for name in ("worst-vehicles", "trend")] if figures.systems else []
    return [
        headline,
        Answers(filter(None, [systems, *verdicts])),
        kit.Grid(figures.charts()),
        soonest,
        further,
        unanswered(figures, knows_systems=systems is not None),
    ]


def _pending(page: FigureContext, name: str) -> Pending:
    query = page.filters.request.GET
    verdict = VERDICTS[name]
    return Pending(
        verdict.question,
        reverse("overview-verdict", args=[name], query=query),
        page.filters.url(verdict.page),
    )


@requires(Permission.READ)
@kit.kept_page(
    "overview/verdict.html", at="overview-verdict", arguments=[{"name": name} for name in VERDICTS]
)
def verdict(request: FleetRequest, name: str) -> kit.Context:
    """One card, which the overview loads after itself, so that it opens quickly."""
    if name not in VERDICTS:
        raise Http404
    stale = freshness(select(request.actor, fleet=request.fleet)).stale
    return {"stale": stale, "content": [VERDICTS[name].answer(request)]}


def _first_steps(request: FleetRequest) -> HttpResponse:
    import_url = kit.url_for(request.actor, "import-list")
    context = {"import_url": import_url, "add_url": kit.add_url(request.actor, "vehicles")}
    return kit.render_page(request, "overview/start.html", context)
